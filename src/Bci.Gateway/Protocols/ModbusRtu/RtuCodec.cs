using Bci.CanOpen.Frames;
using Bci.CanOpen.Links.Serial;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols.ModbusRtu;

/// <summary>
/// Reads in Modbus RTU. A request is unit, function, first, count, CRC, and its reply unit, function, length, data, CRC. A reply
/// does not say which registers it holds, so one without its request is no answer.
/// </summary>
/// <param name="reads">Those of the profile. What lies outside them could be a serial number.</param>
internal sealed class RtuCodec(ModbusRead[] reads) : BinaryCodec
{
    private const int RequestBytes = 8;
    private const int ExceptionBytes = 5;
    private const int HeadBytes = 3;
    private const int CrcBytes = 2;
    private const int ExceptionFlag = 0x80;

    private ModbusRead? Awaited => Asked is { } asked ? ModbusRead.Of(asked.Command) : null;

    protected override void Send(IFrameSink wire, Question question)
    {
        (int function, int first, int count) = ModbusRead.Of(question.Command);
        Span<byte> request =
            [(byte)question.Address, (byte)function, (byte)(first >> 8), (byte)first, (byte)(count >> 8), (byte)count, 0, 0];
        ModbusCrc.Seal(request);
        SerialLink.Send(wire, request);
    }

    protected override int LengthOfMessageAtEnd(ReadOnlySpan<byte> unread)
    {
        if (Awaited is { } read)
        {
            int length = HeadBytes + read.DataBytes + CrcBytes;
            ReadOnlySpan<byte> head = [(byte)Asked!.Value.Address, (byte)read.Function, (byte)read.DataBytes];
            ReadOnlySpan<byte> last = unread[Math.Max(0, unread.Length - length)..];
            if (last.Length == length && last.StartsWith(head) && ModbusCrc.IsRight(last))
            {
                return length;
            }

            // Data that happen to look like a short message would spoil this reply for as long as they stay the same.
            int start = last.IndexOf(head);
            if (start >= 0 && last.Length - start > RequestBytes)
            {
                return 0;
            }
        }

        return LengthOfOtherMessage(unread);
    }

    protected override int Read(ReadOnlySpan<byte> message, ILineReader reader)
    {
        Question? asked = Asked?.Address == message[0] ? Asked : null;
        ModbusRead? awaited = asked is null ? null : Awaited;
        bool fits = awaited?.Function == message[1] && message.Length == HeadBytes + awaited.Value.DataBytes + CrcBytes;
        bool isRequest = message.Length == RequestBytes && RequestIn(message) is { IsPossible: true };
        if (fits && message[2] == awaited!.Value.DataBytes && !(isRequest && RequestIn(message) == awaited))
        {
            Asked = null;
            reader.OnAnswer(asked!.Value, message[HeadBytes..^CrcBytes]);
            return IsOfProfile(awaited.Value) ? message.Length : 0;
        }

        Asked = isRequest ? new Question(message[0], RequestIn(message).Command) : Asked;
        if (message[1] == (awaited?.Function | ExceptionFlag))
        {
            Asked = null;
            reader.OnRefusal(message[0]);
        }
        else if (!isRequest && message[1] == awaited?.Function)
        {
            reader.OnDamage();
        }
        else
        {
            reader.OnOtherMessage();
        }

        return isRequest || message.Length == ExceptionBytes ? message.Length : 0;
    }

    /// <summary>That may have been a request, and then the next reply is not to the last one that was understood.</summary>
    protected override void NoteDamage(int count) => Asked = count > RequestBytes / 2 ? null : Asked;

    private static ModbusRead RequestIn(ReadOnlySpan<byte> message) =>
        new(message[1], BigEndian.Word(message, 2), BigEndian.Word(message, 4));

    private static int LengthOfOtherMessage(ReadOnlySpan<byte> unread)
    {
        if (unread.Length >= RequestBytes && RequestIn(unread[^RequestBytes..]).IsPossible && IsSound(unread, RequestBytes))
        {
            return RequestBytes;
        }

        if (unread is [.., _, > ExceptionFlag and <= ExceptionFlag + 4, <= 0x0B, _, _] && IsSound(unread, ExceptionBytes))
        {
            return ExceptionBytes;
        }

        bool mayBeReply = unread is [_, >= 1 and <= 4, var count, ..] && unread.Length == HeadBytes + count + CrcBytes;
        return mayBeReply && unread.Length > RequestBytes && ModbusCrc.IsRight(unread) ? unread.Length : 0;
    }

    private static bool IsSound(ReadOnlySpan<byte> unread, int length) => ModbusCrc.IsRight(unread[^length..]);

    private bool IsOfProfile(ModbusRead read)
    {
        foreach (ModbusRead own in reads)
        {
            if (own.Holds(read))
            {
                return true;
            }
        }

        return false;
    }
}
