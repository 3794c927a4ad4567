using System.Buffers.Binary;
using System.Globalization;
using Bci.CanOpen.Frames;

namespace Bci.CanOpen;

/// <summary>A classic CAN frame: an identifier and up to eight bytes.</summary>
public readonly record struct CanFrame
{
    internal const uint ExtendedFlag = 0x8000_0000;
    internal const uint RemoteFlag = 0x4000_0000;
    internal const uint ErrorFlag = 0x2000_0000;
    internal const uint MaxStandardId = 0x7FF;
    internal const uint MaxExtendedId = 0x1FFF_FFFF;

    /// <summary>Makes a data frame.</summary>
    /// <param name="id">The identifier: 11 bits, or 29 when <paramref name="extended"/> is set.</param>
    /// <param name="data">Up to eight bytes.</param>
    /// <param name="extended">Whether the identifier has 29 bits.</param>
    public CanFrame(uint id, ReadOnlySpan<byte> data, bool extended = false)
        : this(extended ? id | ExtendedFlag : id, data.Length, LittleEndian.Read(data))
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(id, extended ? MaxExtendedId : MaxStandardId);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(data.Length, 8, nameof(data));
    }

    internal CanFrame(uint rawId, int length, ulong payload)
    {
        RawId = rawId;
        Length = length;
        Payload = (rawId & RemoteFlag) != 0 ? 0 : payload & LittleEndian.Mask(length * 8);
    }

    /// <summary>The identifier, without flags.</summary>
    public uint Id => RawId & MaxExtendedId;

    /// <summary>The number of data bytes, 0 to 8.</summary>
    public int Length { get; }

    /// <summary>Whether the identifier has 29 bits.</summary>
    public bool IsExtended => (RawId & ExtendedFlag) != 0;

    /// <summary>Whether this is a remote request, which carries no data.</summary>
    public bool IsRemote => (RawId & RemoteFlag) != 0;

    /// <summary>
    /// Whether this is the driver's report of a bus error. <see cref="Id"/> then holds the error classes of SocketCAN.
    /// </summary>
    public bool IsError => (RawId & ErrorFlag) != 0;

    /// <summary>
    /// The identifier with Linux's flag bits, so that comparing it with a COB-ID also rules out remote, extended and error
    /// frames.
    /// </summary>
    internal uint RawId { get; }

    /// <summary>The data, with byte 0 in the lowest bits.</summary>
    internal ulong Payload { get; }

    /// <summary>The most bits that this frame can take on the wire, with stuffing and the gap after it.</summary>
    internal int WorstCaseBits => (IsExtended ? 80 : 55) + (IsRemote ? 0 : 10 * Length);

    /// <summary>A data byte. Bytes past <see cref="Length"/> are zero.</summary>
    /// <param name="offset">0 to 7.</param>
    public byte this[int offset] =>
        (uint)offset < 8 ? (byte)(Payload >> (offset * 8)) : throw new ArgumentOutOfRangeException(nameof(offset));

    /// <summary>Reads the notation of candump and cansend, such as <c>601#4000100000000000</c> or <c>701#R</c>.</summary>
    /// <param name="text">The frame as text.</param>
    /// <exception cref="FormatException">The text is not a classic CAN frame.</exception>
    public static CanFrame Parse(string text)
    {
        if (!TryParse(text, out CanFrame frame))
        {
            throw new FormatException($"'{text}' is not a CAN frame. Write it like 601#4000100000000000.");
        }

        return frame;
    }

    /// <summary>Copies the data bytes.</summary>
    public byte[] ToArray() => LittleEndian.ToBytes(Payload, Length);

    /// <summary>The frame in the notation of candump.</summary>
    public override string ToString()
    {
        string id = (Id | (RawId & ErrorFlag)).ToString(IsExtended || IsError ? "X8" : "X3", CultureInfo.InvariantCulture);
        if (IsRemote)
        {
            return Length > 0 ? $"{id}#R{(char)('0' + Length)}" : $"{id}#R";
        }

        return $"{id}#{Convert.ToHexString(ToArray())}";
    }

    internal static CanFrame Data(int cobId, int length, ulong payload) => new((uint)cobId, length, payload);

    internal static CanFrame Remote(int cobId, int length) => new((uint)cobId | RemoteFlag, length, 0);

    internal static bool TryParse(ReadOnlySpan<char> text, out CanFrame frame)
    {
        frame = default;
        int mark = text.IndexOf('#');
        ReadOnlySpan<char> idText = text[..Math.Max(mark, 0)];
        ReadOnlySpan<char> data = text[(mark + 1)..];
        if (idText.Length is not (3 or 8)
            || !uint.TryParse(idText, NumberStyles.AllowHexSpecifier, null, out uint id)
            || id > (idText.Length == 3 ? MaxStandardId : MaxExtendedId | ErrorFlag))
        {
            return false;
        }

        uint rawId = idText.Length == 8 && (id & ErrorFlag) == 0 ? id | ExtendedFlag : id;
        if (data is ['R' or 'r'] or ['R' or 'r', >= '0' and <= '8'])
        {
            frame = new CanFrame(rawId | RemoteFlag, data.Length == 2 ? data[1] - '0' : 0, 0);
            return true;
        }

        // "_E" after eight bytes gives a length code above 8, which means nothing more on a classic bus.
        ReadOnlySpan<char> hex = data is [.., '_', _] ? data[..^2] : data;
        hex = hex.Contains('.') ? hex.ToString().Replace(".", "", StringComparison.Ordinal) : hex;
        Span<byte> bytes = stackalloc byte[8];
        if (Convert.FromHexString(hex, bytes, out _, out int length) != System.Buffers.OperationStatus.Done)
        {
            return false;
        }

        frame = new CanFrame(rawId, length, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        return true;
    }

    internal ushort UInt16At(int offset) => (ushort)(Payload >> (offset * 8));

    internal uint UInt32At(int offset) => (uint)(Payload >> (offset * 8));
}
