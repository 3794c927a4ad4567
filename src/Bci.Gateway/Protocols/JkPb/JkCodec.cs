using System.Buffers.Binary;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links.Serial;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols.JkPb;

/// <summary>A Modbus write triggers a record of 300 bytes, and the usual acknowledgement follows that.</summary>
/// <remarks>
/// Trigger: address, 10, register, 00 01 02 00 00, CRC. Record: 55 AA EB 90, its type, and at its end the sum of its bytes.
/// Only the acknowledgement says whose the record is, and a master pack also sends its own unasked.
/// </remarks>
internal sealed class JkCodec : BinaryCodec
{
    public const int Status = 0x1620;
    public const int Settings = 0x161E;

    public static readonly SecretRecord AnyRecord = new(BinaryPrimitives.ReadUInt32BigEndian(Header), RecordBytes);

    private const int RecordBytes = 300;
    private const int TriggerBytes = 11;
    private const int AcknowledgementBytes = 8;
    private const byte WriteRegisters = 0x10;
    private const byte ReadRegisters = 0x03;
    private const byte CommandPage = 0x16;

    private readonly byte[] _record = new byte[RecordBytes];

    /// <summary>What the record answers that waits for its acknowledgement.</summary>
    private int? _waiting;
    private int _bytesSinceRecord;
    private bool _hasHeardAcknowledgement;

    private static ReadOnlySpan<byte> Header => [0x55, 0xAA, 0xEB, 0x90];

    public override int Take(byte next, ILineReader reader)
    {
        _bytesSinceRecord += _waiting is null ? 0 : 1;
        return base.Take(next, reader);
    }

    /// <summary>Over Bluetooth, and in some logs, there are no acknowledgements at all.</summary>
    public override void NoteSilence(ILineReader reader)
    {
        base.NoteSilence(reader);
        if (_waiting is { } command && !_hasHeardAcknowledgement)
        {
            reader.OnAnswer(new Question(Asked?.Address ?? 1, command), _record);
            _waiting = null;
        }

        DropWaitingRecord(reader);
    }

    protected override void Send(IFrameSink wire, Question question)
    {
        Span<byte> trigger = [(byte)question.Address, WriteRegisters, CommandPage, (byte)question.Command, 0, 1, 2, 0, 0, 0, 0];
        ModbusCrc.Seal(trigger);
        SerialLink.Send(wire, trigger);
    }

    protected override int LengthOfMessageAtEnd(ReadOnlySpan<byte> unread)
    {
        int length = unread switch
        {
            [.., _, WriteRegisters, CommandPage, _, 0, 1, 2, 0, 0, _, _] => TriggerBytes,
            [.., _, WriteRegisters, CommandPage, _, 0, 1, _, _] => AcknowledgementBytes,

            // Another master's plain read, and its reply. These could occur inside a record by chance, so they must stand alone.
            [_, ReadRegisters, _, _, _, _, _, _] => unread.Length,
            [_, ReadRegisters, var count, ..] when unread.Length == count + 5 => unread.Length,
            _ => 0,
        };
        if (length > 0 && ModbusCrc.IsRight(unread[^length..]))
        {
            return length;
        }

        return unread.Length >= RecordBytes && IsRecord(unread[^RecordBytes..]) ? RecordBytes : 0;
    }

    protected override int Read(ReadOnlySpan<byte> message, ILineReader reader)
    {
        if (message is [var from, WriteRegisters, _, _, _, _, _, _])
        {
            return Acknowledge(new Question(from, BigEndian.Word(message, 2)), reader);
        }

        DropWaitingRecord(reader);
        if (message.Length == RecordBytes && CommandOf(message) is { } command)
        {
            message.CopyTo(_record);
            _waiting = command;
            _bytesSinceRecord = 0;
            return 0;
        }

        reader.OnOtherMessage();
        if (message is not [var to, WriteRegisters, ..])
        {
            return 0;
        }

        Asked = new Question(to, BigEndian.Word(message, 2));
        return TriggerBytes;
    }

    /// <summary>The acknowledgement that follows may be another pack's.</summary>
    protected override void NoteDamage(int count) => _waiting = null;

    /// <summary>Null for the identity record, which holds the owner's passwords. It is never kept, and never logged.</summary>
    private static int? CommandOf(ReadOnlySpan<byte> record) =>
        record[Header.Length] switch
        {
            1 => Settings,
            2 => Status,
            _ => null,
        };

    /// <summary>The sum has only eight bits, so a cut record must not be made whole by the next one.</summary>
    private static bool IsRecord(ReadOnlySpan<byte> bytes)
    {
        if (!bytes.StartsWith(Header) || bytes[1..].IndexOf(Header) >= 0)
        {
            return false;
        }

        byte sum = 0;
        foreach (byte each in bytes[..^1])
        {
            sum += each;
        }

        return sum == bytes[^1];
    }

    private int Acknowledge(Question question, ILineReader reader)
    {
        _hasHeardAcknowledgement = true;
        if (_waiting != question.Command)
        {
            DropWaitingRecord(reader);
            reader.OnOtherMessage();
            return 0;
        }

        _waiting = null;
        reader.OnAnswer(question, _record);
        return RecordBytes + _bytesSinceRecord;
    }

    private void DropWaitingRecord(ILineReader reader)
    {
        if (_waiting is not null)
        {
            _waiting = null;
            reader.OnDamage();
        }
    }
}
