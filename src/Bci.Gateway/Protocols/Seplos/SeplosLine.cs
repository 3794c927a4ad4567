using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Gateway.Wires;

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

/// <summary>One question at a time on a Seplos line.</summary>
internal sealed class SeplosLine(IFrameSink wire, int baud)
{
    public const int UsualBaud = 19_200;

    private const int MaxReplyCharacters = 360;
    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromMilliseconds(500);

    private readonly AsciiFrame _frame = new();
    private int _address;
    private SeplosCommand _command;
    private TimeSpan _askedAt;

    public bool IsWaiting { get; private set; }

    /// <summary>Null after a silence.</summary>
    public int? Result { get; private set; }

    /// <summary>Until the next bytes come.</summary>
    public ReadOnlySpan<byte> Data => _frame.Data;

    /// <summary>When the next question may go, or, while <see cref="IsWaiting"/>, when this one is given up.</summary>
    public TimeSpan NextAt { get; private set; }

    /// <summary>On the slow port, frames that follow sooner are taken for one.</summary>
    public static TimeSpan GapAt(int baud) => TimeSpan.FromMilliseconds(baud < UsualBaud ? 200 : 30);

    /// <summary>A code that is a command is an adapter's echo, or another master.</summary>
    public static bool IsReply(int code) => code is < 0x10 or >= 0xE1;

    public void Ask(int address, SeplosCommand command, TimeSpan now, bool isFirstRecord = false)
    {
        _address = address;
        _command = command;
        _askedAt = now;
        IsWaiting = true;
        Result = null;
        NextAt = now + AnswerTimeout;
        ReadOnlySpan<byte> data = [(byte)(command == SeplosCommand.History ? 0 : address), (byte)(isFirstRecord ? 0 : 1)];
        int length = command switch
        {
            SeplosCommand.History => 2,
            SeplosCommand.Identity or SeplosCommand.SerialNumber => 0,
            _ => 1,
        };
        AsciiFrame.Send(wire, address, (int)command, data[..length]);
    }

    /// <summary>True when these bytes have ended the answer.</summary>
    public bool Receive(in CanFrame bytes, TimeSpan now)
    {
        for (int i = 0; i < bytes.Length; i++)
        {
            if (_frame.Take(bytes[i]) && IsAwaitedAnswer())
            {
                IsWaiting = false;
                Result = _frame.Code;
                NextAt = now + GapAt(baud);
                return true;
            }
        }

        if (IsWaiting && _frame.IsUnderWay)
        {
            NextAt = _askedAt + AnswerTimeout + TimeSpan.FromSeconds(MaxReplyCharacters * 10.0 / baud);
        }

        return false;
    }

    /// <summary>True when the question has just been given up.</summary>
    public bool Step(TimeSpan now)
    {
        bool isGivenUp = IsWaiting && now >= NextAt;
        IsWaiting &= !isGivenUp;
        return isGivenUp;
    }

    private bool IsAwaitedAnswer()
    {
        // A reply does not name its command, so a late one is known only by its shape.
        return IsWaiting
            && IsReply(_frame.Code)
            && _frame.Address == _address
            && (_frame.Code != 0 || SeplosReplies.HasShapeOf(_command, Data));
    }
}
