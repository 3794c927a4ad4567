using Bci.CanOpen.Frames;
using Bci.Gateway.Protocols.Ascii;
using Bci.Gateway.Protocols.Serial;

namespace Bci.Gateway.Protocols.Seplos;

/// <summary>Every command that is ever sent. The writing ones need no password, so they are not even named here.</summary>
internal enum SeplosCommand : byte
{
    Telemetry = 0x42,
    Alarms = 0x44,
    Parameters = 0x47,
    History = 0x4B,
    Identity = 0x51,
    SerialNumber = 0xA2,
}

internal sealed class SeplosCodec() : AsciiCodec(version: 0x20)
{
    /// <summary>Whether a question for the history is for its first record, or for the next.</summary>
    public bool AsksForFirstRecord { get; set; }

    /// <summary>These have shapes that no other reply has.</summary>
    protected override ReadOnlySpan<byte> KnownCommands =>
        [(byte)SeplosCommand.Telemetry, (byte)SeplosCommand.Alarms, (byte)SeplosCommand.Parameters];

    protected override bool IsReply(int code) => base.IsReply(code) || code >= 0xE1;

    protected override void Send(IFrameSink wire, Question question)
    {
        ReadOnlySpan<byte> data = (SeplosCommand)question.Command switch
        {
            SeplosCommand.History => AsksForFirstRecord ? [0, 0] : [0, 1],
            SeplosCommand.Identity or SeplosCommand.SerialNumber => [],
            _ => [(byte)question.Address],
        };
        Send(wire, question, data);
    }

    protected override Shape ReadReply(int address, ReadOnlySpan<byte> data, ILineReader reader)
    {
        if (CommandOf(address, data) is not { } command)
        {
            return Shape.Unknown;
        }

        reader.OnAnswer(new Question(address, (int)command), data);
        return command == SeplosCommand.SerialNumber ? Shape.SerialNumber : Shape.Harmless;
    }

    private SeplosCommand? CommandOf(int address, ReadOnlySpan<byte> data)
    {
        SeplosCommand? asked = Asked?.Address == address ? (SeplosCommand)Asked.Value.Command : null;
        if (asked is SeplosCommand.Identity or SeplosCommand.SerialNumber or SeplosCommand.History
            && SeplosReplies.HasShapeOf(asked.Value, data))
        {
            return asked;
        }

        foreach (byte command in KnownCommands)
        {
            if (SeplosReplies.HasShapeOf((SeplosCommand)command, data))
            {
                return (SeplosCommand)command;
            }
        }

        return null;
    }
}
