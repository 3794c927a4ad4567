using System.Buffers.Binary;
using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links.Serial;

namespace Bci.Gateway.Protocols.Modbus;

/// <summary>One question at a time to a Modbus TCP server.</summary>
/// <remarks>
/// Each message is: transaction (2), protocol 0 (2), length of the rest (2), unit, function, data. All is big-endian.
/// An answer is found by its first four bytes, so a late one, or the rest of a cut one, is passed over.
/// </remarks>
internal sealed class ModbusLine(IFrameSink wire)
{
    public const int ReadCoils = 1;
    public const int ReadHolding = 3;
    public const int ReadInput = 4;
    public const int WriteRegister = 6;

    private const int HeadBytes = 6;
    private const int MaxAnswerBytes = HeadBytes + 7;
    private const int ExceptionFlag = 0x80;

    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromMilliseconds(600);

    private readonly byte[] _request = new byte[12];
    private readonly byte[] _answer = new byte[MaxAnswerBytes];
    private ushort _transaction;
    private int _length;

    public bool IsWaiting { get; private set; }

    public TimeSpan GivesUpAt { get; private set; }

    /// <summary>Whether the last question got an answer, which may be a refusal.</summary>
    public bool WasAnswered { get; private set; }

    /// <summary>The registers that were read, the first as the highest, or the value that was written. Null if refused.</summary>
    public uint? Value { get; private set; }

    private int Function => _request[7];

    /// <param name="unit">Who is asked.</param>
    /// <param name="function">One that reads or writes registers.</param>
    /// <param name="register">The first.</param>
    /// <param name="argument">How many to read, which is 1 or 2, or the value to write.</param>
    /// <param name="now">The time.</param>
    public void Ask(int unit, int function, int register, int argument, TimeSpan now)
    {
        BinaryPrimitives.WriteUInt16BigEndian(_request, ++_transaction);
        _request[5] = (byte)(_request.Length - HeadBytes);
        _request[6] = (byte)unit;
        _request[7] = (byte)function;
        BinaryPrimitives.WriteUInt16BigEndian(_request.AsSpan(8), (ushort)register);
        BinaryPrimitives.WriteUInt16BigEndian(_request.AsSpan(10), (ushort)argument);
        _length = 0;
        IsWaiting = true;
        WasAnswered = false;
        Value = null;
        GivesUpAt = now + AnswerTimeout;
        SerialLink.Send(wire, _request);
    }

    /// <summary>True when these bytes have ended the answer.</summary>
    public bool Receive(in CanFrame bytes)
    {
        for (int i = 0; i < bytes.Length && IsWaiting; i++)
        {
            _answer[_length++] = bytes[i];
            while (_length > 0 && !CouldBeAnswer())
            {
                _answer.AsSpan(1, --_length).CopyTo(_answer);
            }

            if (_length > HeadBytes && _length == HeadBytes + _answer[5])
            {
                Finish(_answer.AsSpan(HeadBytes.._length));
                return true;
            }
        }

        return false;
    }

    /// <summary>True when the question has just been given up.</summary>
    public bool Step(TimeSpan now)
    {
        bool isGivenUp = IsWaiting && now >= GivesUpAt;
        IsWaiting &= !isGivenUp;
        return isGivenUp;
    }

    private bool CouldBeAnswer()
    {
        bool hasOurHead = _request.AsSpan(0, 5).StartsWith(_answer.AsSpan(0, Math.Min(_length, 5)));
        return hasOurHead && (_length < HeadBytes || _answer[5] is >= 3 and <= MaxAnswerBytes - HeadBytes);
    }

    private void Finish(ReadOnlySpan<byte> answer)
    {
        IsWaiting = false;
        if (answer[0] != _request[6] || (answer[1] & ~ExceptionFlag) != Function)
        {
            return;
        }

        int registerBytes = 2 * _request[11];
        Value = answer[1..] switch
        {
            [WriteRegister, _, _, var high, var low] => (uint)((high << 8) | low),
            [ReadHolding or ReadInput, 2, _, _] when registerBytes == 2 => BinaryPrimitives.ReadUInt16BigEndian(answer[3..]),
            [ReadHolding or ReadInput, 4, _, _, _, _] when registerBytes == 4 =>
                BinaryPrimitives.ReadUInt32BigEndian(answer[3..]),
            _ => null,
        };
        WasAnswered = Value is not null || (answer[1] & ExceptionFlag) != 0;
    }
}
