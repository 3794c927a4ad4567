using System.Text;

namespace Bci.Tests;

/// <summary>The sample of docs/library.md.</summary>
internal static class LibrarySample
{
    public static async Task RunAsync(string address, string edsPath, TextWriter output, CancellationToken cancellation)
    {
        // The address is can0, socketcand://HOST:PORT/can0 or slcan:/dev/ttyACM0.
        await using CanBus bus = await CanBus.OpenAsync(address, cancellation);

        // Play a device, as its EDS describes it.
        using var device = new LocalDevice(bus, EdsFile.Load(edsPath), nodeId: 5);
        await device.SetAsync(new ObjectAddress(0x2001), 1234, cancellation);
        device.Start();

        // Talk to a device: this one, or any other on the bus.
        using var node = new RemoteNode(bus, nodeId: 5);
        byte[] name = await node.UploadAsync(new ObjectAddress(0x1008), block: true, cancellation);
        ushort level = await node.ReadAsync<ushort>(new ObjectAddress(0x2001), cancellation);
        output.WriteLine($"{Encoding.ASCII.GetString(name)} has level {level}");
        await node.CommandAsync(NmtCommand.Start, cancellation);

        try
        {
            await node.WriteAsync<byte>(ObjectAddress.Parse("0x7777:0"), 1, cancellation);
        }
        catch (SdoException refusal) when (refusal.Code == SdoAbortCode.NoSuchObject)
        {
            output.WriteLine(refusal.Message);
        }
    }
}
