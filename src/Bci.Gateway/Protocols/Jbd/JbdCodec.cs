using Bci.CanOpen.Frames;
using Bci.CanOpen.Links.Serial;
using Bci.Gateway.Protocols.Serial;
using static Bci.Gateway.Protocols.Serial.BigEndian;

namespace Bci.Gateway.Protocols.Jbd;

/// <summary>
/// A request is DD, A5, command, and a reply DD, command, status. Then come a length, the data, a checksum and 77. There is no
/// address.
/// </summary>
internal sealed class JbdCodec : BinaryCodec
{
    public const int Address = 1;
    public const byte Status = 3;
    public const byte Cells = 4;
    public const byte Name = 5;

    /// <summary>In the status, the number of sensors. Their list ends what is read of it.</summary>
    public const int SensorsAt = 22;
    public const int SwitchesAt = 20;
    public const int CellCountAt = 21;

    private const byte Start = 0xDD;
    private const byte End = 0x77;
    private const byte Reading = 0xA5;
    private const byte Writing = 0x5A;
    private const byte Error = 0x80;
    private const int HeadBytes = 4;
    private const int TailBytes = 3;
    private const int MaxCells = 32;

    /// <summary>Very large boards are said to set it, and then to count in other units. No capture shows that.</summary>
    private const int OtherUnitsBit = 0x80;

    /// <summary>As the last status had it.</summary>
    private int? _cellCount;

    protected override void Send(IFrameSink wire, Question question)
    {
        int checksum = Checksum([(byte)question.Command]);
        SerialLink.Send(wire, [Start, Reading, (byte)question.Command, 0, (byte)(checksum >> 8), (byte)checksum, End]);
    }

    /// <summary>DD and 77 occur in the data too, so the length and the checksum decide.</summary>
    protected override int LengthOfMessageAtEnd(ReadOnlySpan<byte> unread)
    {
        int longest = unread[^1] == End ? Math.Min(unread.Length, HeadBytes + byte.MaxValue + TailBytes) : 0;
        for (int length = longest; length >= HeadBytes + TailBytes; length--)
        {
            ReadOnlySpan<byte> message = unread[^length..];
            bool isFramed = message[0] == Start && message[3] == length - HeadBytes - TailBytes;
            if (isFramed && Checksum(message[2..^TailBytes]) == Word(message, length - TailBytes))
            {
                return length;
            }
        }

        return 0;
    }

    protected override int Read(ReadOnlySpan<byte> message, ILineReader reader)
    {
        ReadOnlySpan<byte> data = message[HeadBytes..^TailBytes];
        if (message is [_, Reading, not (0 or Error), ..] or [_, Writing, ..])
        {
            Asked = message[1] == Reading ? new Question(Address, message[2]) : null;
            reader.OnOtherMessage();
            return data.IsEmpty ? message.Length : 0;
        }

        if (message[2] != 0)
        {
            reader.OnRefusal(Address);
            return 0;
        }

        // Old boards repeat A5 in place of the command. The checksum leaves that byte out, so the shape is checked too.
        int? command = message[1] == Reading ? Asked?.Command : message[1];
        if (command is not (Status or Cells or Name))
        {
            reader.OnOtherMessage();
            return 0;
        }

        if (!HasShapeOf(command.Value, data))
        {
            reader.OnDamage();
            return 0;
        }

        _cellCount = command == Status ? data[CellCountAt] : _cellCount;
        reader.OnAnswer(new Question(Address, command.Value), data);
        return message.Length;
    }

    private static int Checksum(ReadOnlySpan<byte> bytes)
    {
        int sum = 0;
        foreach (byte each in bytes)
        {
            sum += each;
        }

        return -sum & 0xFFFF;
    }

    private static bool IsText(ReadOnlySpan<byte> data) => !data.TrimEnd((byte)0).ContainsAnyExceptInRange((byte)' ', (byte)'~');

    /// <summary>The high byte of a cell is a number below 32, as no letter is.</summary>
    private static bool AreCells(ReadOnlySpan<byte> data)
    {
        bool areCells = data.Length % 2 == 0 && data.Length <= 2 * MaxCells;
        for (int at = 0; at < data.Length; at += 2)
        {
            areCells &= data[at] < ' ';
        }

        return areCells;
    }

    private bool HasShapeOf(int command, ReadOnlySpan<byte> data) =>
        command switch
        {
            Status => After(data, SensorsAt, 2) <= data.Length
                && data[CellCountAt] <= MaxCells
                && (data[SwitchesAt] & OtherUnitsBit) == 0
                && !IsLikeOwnCells(data),
            Cells => AreCells(data) && data.Length >= 2 * (_cellCount ?? 0),
            _ => IsText(data),
        };

    /// <summary>Sixteen cells are as long as a status with four sensors.</summary>
    private bool IsLikeOwnCells(ReadOnlySpan<byte> data) =>
        data.Length == 2 * _cellCount && AreCells(data) && data[CellCountAt] != _cellCount;
}
