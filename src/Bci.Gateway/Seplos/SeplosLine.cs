namespace Bci.Gateway;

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

    private const int LongestReplyCharacters = 360;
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

    public void Ask(int address, SeplosCommand command, TimeSpan now, bool isFirstRecord = false)
    {
        (_address, _command, _askedAt, IsWaiting, Result, NextAt) = (address, command, now, true, null, now + AnswerTimeout);
        ReadOnlySpan<byte> data = [(byte)(command == SeplosCommand.History ? 0 : address), (byte)(isFirstRecord ? 0 : 1)];
        AsciiFrame.Send(wire, address, (int)command, data[..(command switch { SeplosCommand.History => 2, SeplosCommand.Identity or SeplosCommand.SerialNumber => 0, _ => 1 })]);
    }

    /// <summary>True when these bytes have ended the answer.</summary>
    public bool Receive(in CanFrame bytes, TimeSpan now)
    {
        for (int i = 0; i < bytes.Length; i++)
        {
            // A code that is a command is an adapter's echo, or another master. A reply does not name its command, so a late one is known only by its shape.
            if (_frame.Take(bytes[i]) && IsWaiting && _frame.Address == _address && _frame.Code is < 0x10 or >= 0xE1 && (_frame.Code != 0 || SeplosReplies.HasShapeOf(_command, Data)))
            {
                (IsWaiting, Result, NextAt) = (false, _frame.Code, now + GapAt(baud));
                return true;
            }
        }

        NextAt = IsWaiting && _frame.IsUnderWay ? _askedAt + AnswerTimeout + TimeSpan.FromSeconds(LongestReplyCharacters * 10.0 / baud) : NextAt;
        return false;
    }

    /// <summary>True when the question has just been given up.</summary>
    public bool Step(TimeSpan now)
    {
        bool isGivenUp = IsWaiting && now >= NextAt;
        IsWaiting &= !isGivenUp;
        return isGivenUp;
    }
}
