using Bci.CanOpen;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols.Seplos;

/// <summary>Reads the replies that another master gets on an RS485 line.</summary>
internal sealed class SeplosListener(DriverContext context) : ListeningBus<SeplosDriver>(context)
{
    /// <summary>A reply does not name its command, but these have shapes that no other has.</summary>
    private static readonly SeplosCommand[] KnownByShape =
    [
        SeplosCommand.Telemetry,
        SeplosCommand.Alarms,
        SeplosCommand.Parameters,
    ];

    private readonly AsciiFrame _frame = new();
    private (int Address, int Code)? _request;

    /// <summary>Leaves out each message that could be a serial number, whether or not its checksum is right.</summary>
    public static IEnumerable<TimedFrame> WithoutSerialNumbers(IEnumerable<TimedFrame> capture)
    {
        const int MaxMessageBytes = 1024;
        List<byte> message = [];
        foreach (TimedFrame chunk in capture)
        {
            foreach (byte next in chunk.Frame.ToArray())
            {
                message.Add(next);
                if (next != '\r' && message.Count < MaxMessageBytes)
                {
                    continue;
                }

                foreach (byte[] part in MayBeSerialNumber([.. message]) ? [] : message.Chunk(8))
                {
                    yield return chunk with { Frame = new CanFrame(0, part) };
                }

                message.Clear();
            }
        }
    }

    public override Reception Receive(in CanFrame frame, TimeSpan now)
    {
        bool isWhole = true;
        for (int i = 0; i < frame.Length; i++)
        {
            bool wasUnderWay = _frame.IsUnderWay;
            if (_frame.Take(frame[i]))
            {
                isWhole &= OnMessage(now);
            }
            else if (wasUnderWay && frame[i] is (byte)'\r' or (byte)'~')
            {
                isWhole = false;
            }
        }

        return isWhole ? Reception.Taken : Reception.Malformed;
    }

    protected override SeplosDriver NewDriver(int nodeId, TimeSpan now) => new(nodeId, Context, now);

    /// <summary>By its length field, which says 60 characters.</summary>
    private static bool MayBeSerialNumber(ReadOnlySpan<byte> message) =>
        message[(message.LastIndexOf((byte)'~') + 1)..] is [_, _, _, _, _, _, _, _, _, .. var rest] && rest.StartsWith("03C"u8);

    /// <summary>False for a reply that is not of the shape that was asked for.</summary>
    private bool OnMessage(TimeSpan now)
    {
        if (!SeplosLine.IsReply(_frame.Code))
        {
            _request = (_frame.Address, _frame.Code);
            return true;
        }

        int? asked = _request?.Address == _frame.Address ? _request.Value.Code : null;
        _request = null;
        if (_frame.Code != 0 || _frame.Address >= SeplosBus.MaxPacks)
        {
            return true;
        }

        if (CommandOf(asked) is not { } command)
        {
            Context.Seen?.NoteRaw(_frame.Address, $"command 0x{asked:X2}", Convert.ToHexString(_frame.Data));
            return asked is not { } code || !KnownByShape.Contains((SeplosCommand)code);
        }

        Context.Seen?.NoteRaw(_frame.Address, $"command 0x{(int)command:X2}", Convert.ToHexString(_frame.Data));
        DriverOf(_frame.Address, now).TakeAnswer(command, _frame.Data, wasAnswered: true, now);
        if (command == SeplosCommand.Telemetry)
        {
            NoteBattery(_frame.Address);
        }

        return true;
    }

    private SeplosCommand? CommandOf(int? asked)
    {
        if ((SeplosCommand?)asked is (SeplosCommand.Identity or SeplosCommand.SerialNumber) and var named
            && SeplosReplies.HasShapeOf(named, _frame.Data))
        {
            return named;
        }

        foreach (SeplosCommand command in KnownByShape)
        {
            if (SeplosReplies.HasShapeOf(command, _frame.Data))
            {
                return command;
            }
        }

        return null;
    }
}
