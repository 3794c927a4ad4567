using Bci.CanOpen;
using Bci.CanOpen.Links.Serial;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Tests.Support;

namespace Bci.Tests.Protocols;

public abstract class AsciiContract : ProtocolContract
{
    private readonly AsciiFrame _reply = new();

    /// <summary>What a reply must lose to be too short. Its tail is not needed.</summary>
    internal virtual int BytesToLose => 1;

    /// <summary>Bytes at any moment, also in the middle of a reply.</summary>
    internal override IEnumerable<CanFrame> Noise(Random random) =>
        [new CanFrame(0, random.GetItems<byte>([0, 0xFF, (byte)'~', (byte)'\r', (byte)'2', (byte)'0'], 8))];

    /// <summary>With a length field and a checksum that are right.</summary>
    internal override IEnumerable<CanFrame> Shorten(CanFrame frame)
    {
        var line = new Recorded();
        foreach (byte next in frame.ToArray())
        {
            if (_reply.Take(next) && _reply.Data.Length >= BytesToLose)
            {
                AsciiFrame.Send(line, _reply.Address, _reply.Code, _reply.Data[..^BytesToLose]);
            }
        }

        return line.Frames;
    }
}

public class SeplosContract : AsciiContract
{
    internal override BatteryKind Kind => BatteryKind.Of(Brand.Seplos);
}

public class PaceContract : AsciiContract
{
    internal override BatteryKind Kind => BatteryKind.Of(Brand.Pace);

    internal override double AlarmSeconds => 2.6;

    internal override double ScanSeconds => 16;

    internal override int BytesToLose => 15;
}

public class PylontechRs485Contract : AsciiContract
{
    internal override BatteryKind Kind => BatteryKind.Of(Brand.PylontechRs485);

    internal override (double Volts, double Amperes) Tolerance => (0.02, 0.06);
}

public abstract class BinaryContract : ProtocolContract
{
    /// <summary>Those that begin and end its messages.</summary>
    internal abstract byte[] TellingBytes { get; }

    internal override IEnumerable<CanFrame> Noise(Random random) => [new CanFrame(0, random.GetItems(TellingBytes, 8))];

    /// <summary>The last piece of each reply is the only one that is not full.</summary>
    internal override IEnumerable<CanFrame> Shorten(CanFrame frame) =>
        frame.Length == 8 ? [frame] : Recorded.Of(line => SerialLink.Send(line, frame.ToArray().AsSpan(1))).Frames;
}

public class JkPbContract : BinaryContract
{
    internal override BatteryKind Kind => BatteryKind.Of(Brand.JkPb);

    internal override byte[] TellingBytes => [0x55, 0xAA, 0xEB, 0x90, 0x10, 0x16, 0x20, 0, 1, 2];
}

public class JbdContract : BinaryContract
{
    internal override BatteryKind Kind => BatteryKind.Of(Brand.Jbd);

    internal override byte[] TellingBytes => [0xDD, 0x77, 0xA5, 0xFF, 0, 3, 4];
}

public class ModbusRtuContract : BinaryContract
{
    internal override BatteryKind Kind => BatteryKind.Of(Brand.SeplosV3);

    internal override byte[] TellingBytes => [0, 1, 2, 4, 0x12, 0x24, 0x34, 0x84];
}
