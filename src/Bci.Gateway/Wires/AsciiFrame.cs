using Bci.CanOpen.Frames;
using Bci.CanOpen.Links.Serial;

namespace Bci.Gateway.Wires;

/// <summary>
/// The frames of the ASCII family of battery protocols: '~', then version, address, 46, code, length, data and checksum in
/// hexadecimal, then CR.
/// </summary>
/// <remarks>
/// It gathers one frame from a line's bytes, whatever noise lies between frames and however the reads are split.
/// </remarks>
internal sealed class AsciiFrame
{
    /// <summary>What the length field can hold. A reply for all packs of a stack comes near it.</summary>
    public const int MaxDataBytes = 2047;

    private const int HeadBytes = 6;
    private const int MaxCharacters = (2 * (HeadBytes + MaxDataBytes)) + 4;

    private readonly byte[] _text = new byte[MaxCharacters];
    private readonly byte[] _bytes = new byte[MaxCharacters / 2];
    private int _length = -1;
    private int _dataBytes;

    public bool IsUnderWay => _length >= 0;

    public int Address => _bytes[1];

    /// <summary>The command of a request, or the result of a reply.</summary>
    public int Code => _bytes[3];

    public ReadOnlySpan<byte> Data => _bytes.AsSpan(HeadBytes, _dataBytes);

    /// <summary>Of the whole frame, from '~' to CR.</summary>
    public int Characters => CharactersFor(_dataBytes);

    public static void Send(IFrameSink line, int address, int code, ReadOnlySpan<byte> data, int version = 0x20)
    {
        int length = LengthField(2 * data.Length);
        Span<byte> text = stackalloc byte[CharactersFor(data.Length)];
        ReadOnlySpan<byte> head = [(byte)version, (byte)address, 0x46, (byte)code, (byte)(length >> 8), (byte)length];
        Convert.TryToHexString(head, text[1..], out _);
        Convert.TryToHexString(data, text[(1 + (2 * HeadBytes))..], out int written);
        int end = 1 + (2 * HeadBytes) + written;
        int checksum = Checksum(text[1..end]);
        Convert.TryToHexString([(byte)(checksum >> 8), (byte)checksum], text[end..], out _);
        text[0] = (byte)'~';
        text[end + 4] = (byte)'\r';
        SerialLink.Send(line, text);
    }

    /// <summary>True when this byte has ended a frame that is right in every respect.</summary>
    public bool Take(byte next)
    {
        int length = _length;
        bool isOutside = next == '\r' || length is < 0 or MaxCharacters;
        if (next == '~')
        {
            _length = 0;
        }
        else
        {
            _length = isOutside ? -1 : length + 1;
        }

        if (_length > 0)
        {
            _text[length] = next;
        }

        return next == '\r' && length >= (2 * HeadBytes) + 4 && IsRight(_text.AsSpan(0, length));
    }

    private static int CharactersFor(int dataBytes) => (2 * (HeadBytes + dataBytes)) + 6;

    private static int LengthField(int characters)
    {
        int nibbleSum = (characters & 15) + ((characters >> 4) & 15) + (characters >> 8);
        return ((-nibbleSum & 15) << 12) | characters;
    }

    private static int Checksum(ReadOnlySpan<byte> text)
    {
        int sum = 0;
        foreach (byte character in text)
        {
            sum += character;
        }

        return -sum & 0xFFFF;
    }

    private bool IsRight(ReadOnlySpan<byte> text)
    {
        bool isHex = Convert.FromHexString(text, _bytes, out _, out int count) == System.Buffers.OperationStatus.Done;
        _dataBytes = Math.Max(0, count - HeadBytes - 2);
        if (!isHex || _bytes[2] != 0x46)
        {
            return false;
        }

        int length = (_bytes[4] << 8) | _bytes[5];
        int checksum = (_bytes[count - 2] << 8) | _bytes[count - 1];
        return length == LengthField(2 * _dataBytes) && checksum == Checksum(text[..^4]);
    }
}
