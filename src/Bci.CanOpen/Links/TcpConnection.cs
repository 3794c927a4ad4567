using System.Net.Sockets;

namespace Bci.CanOpen.Links;

/// <summary>Opens the connections that a bus thread reads and writes by their descriptors.</summary>
internal static class TcpConnection
{
    private const int HandshakeTimeoutMs = 2000;

    /// <param name="host">The server.</param>
    /// <param name="port">Its port.</param>
    /// <param name="name">For messages.</param>
    /// <param name="greet">Runs while the socket still blocks.</param>
    /// <exception cref="IOException">It cannot be reached.</exception>
    public static Socket Open(string host, int port, string name, Action<Socket>? greet = null)
    {
        // Only blocking calls: after an asynchronous one, the runtime's own thread would wake for every frame.
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp)
        {
            NoDelay = true,
            SendBufferSize = 16 * 1024,
            SendTimeout = HandshakeTimeoutMs,
            ReceiveTimeout = HandshakeTimeoutMs,
        };
        try
        {
            socket.Connect(host, port);
            NoticeDeadPeer(socket);
            greet?.Invoke(socket);
            socket.Blocking = false;
            return socket;
        }
        catch (Exception failure) when (failure is SocketException or IOException)
        {
            socket.Dispose();
            string reason = failure is SocketException refusal
                ? new SocketException((int)refusal.SocketErrorCode).Message
                : failure.Message;
            throw new IOException($"Cannot reach {name}: {reason}.", failure);
        }
    }

    /// <summary>Gives up a cut connection within seconds, before TCP can deliver its old frames late.</summary>
    private static void NoticeDeadPeer(Socket socket)
    {
        const int UserTimeoutOption = 18;
        socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, 2);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, 1);
        socket.SetRawSocketOption((int)SocketOptionLevel.Tcp, UserTimeoutOption, BitConverter.GetBytes(3000));
    }
}
