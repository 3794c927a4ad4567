using System.Net.Sockets;
using System.Text;
using Bci.CanOpen.Frames;

namespace Bci.CanOpen.Links.Socketcand;

/// <summary>
/// A client of a socketcand server. The protocol has no remote frames, so node guarding cannot work through it.
/// </summary>
internal sealed class SocketcandLink : TextLink
{
    private readonly Socket _socket;

    private SocketcandLink(Socket socket, string name, BusCounters counters)
        : base((int)socket.Handle, name, counters) => _socket = socket;

    protected override ReadOnlySpan<byte> Terminators => SocketcandText.Terminator;

    protected override bool TakesBursts => true;

    protected override string WhyClosed =>
        $"{base.WhyClosed} If that keeps happening, the server's CAN queue may be overflowing: raise txqueuelen there.";

    public static SocketcandLink Connect(SocketcandAddress address, BusCounters counters)
    {
        return new SocketcandLink(TcpConnection.Open(address.Host, address.Port, $"{address}", Greet), $"{address}", counters);

        void Greet(Socket socket)
        {
            Exchange(socket, "", "hi");
            Exchange(socket, $"< open {address.Name} >", "ok");
            Exchange(socket, "< rawmode >", "ok");
        }
    }

    public override void Dispose() => _socket.Dispose();

    protected override Parsed Parse(ReadOnlySpan<byte> message, byte terminator, out CanFrame frame) =>
        SocketcandText.ParseFromServer(message, out frame);

    protected override int Format(in CanFrame frame, Span<byte> text) =>
        frame.IsRemote ? 0 : SocketcandText.FormatSend(frame, text);

    private static void Exchange(Socket socket, string request, string expected)
    {
        socket.Send(Encoding.ASCII.GetBytes(request));

        // Byte by byte, since frames may follow the last answer at once.
        var answer = new StringBuilder();
        byte[] next = new byte[1];
        while (answer.Length < MessageSplitter.MaxMessageBytes && socket.Receive(next) == 1 && next[0] != '>')
        {
            answer.Append(next[0] is >= 0x20 and < 0x7F ? (char)next[0] : ' ');
        }

        string text = answer.ToString().Trim('<', ' ');
        if (text != expected)
        {
            throw new IOException($"expected '{expected}' from a socketcand server, and got '{text}'");
        }
    }
}
