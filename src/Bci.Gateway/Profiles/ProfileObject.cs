using System.Buffers.Binary;
using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;

namespace Bci.Gateway.Profiles;

/// <summary>Where a battery keeps one quantity.</summary>
/// <param name="Quantity">What it is.</param>
/// <param name="Address">The object.</param>
/// <param name="Type">From the profile's EDS.</param>
/// <param name="PerUnit">Counts for one volt, ampere, ampere-hour, degree or percent. Negative turns the sign round.</param>
/// <param name="UnknownCode">The bits that stand for "no value".</param>
internal sealed record ProfileObject(
    Quantity Quantity,
    ObjectAddress Address,
    DataType Type,
    double PerUnit,
    ulong? UnknownCode)
{
    public bool BelongsInPdo { get; init; } = Quantity is <= Quantity.AllowsCharging or >= Quantity.FurtherFlags;

    /// <summary>Null for an object that is asked for.</summary>
    public FrameField? InFrame { get; init; }

    public bool IsBigEndian { get; init; }

    public bool IsLowWordFirst { get; init; }

    /// <summary>Makes disagree on its sign.</summary>
    public bool IsMagnitude { get; init; }

    /// <summary>Each flag has two bits, and only the value 1 raises it.</summary>
    public bool HasPairs { get; init; }

    /// <summary>Is added after the scaling.</summary>
    public double Offset { get; init; }

    /// <summary>Is read in its place from a battery that lacks it.</summary>
    public ProfileObject? Otherwise { get; init; }

    /// <summary>A register of flags without which the battery is missing.</summary>
    public bool GuardsBank { get; init; } = Quantity is Quantity.Alarms or >= Quantity.FurtherFlags;

    /// <summary>A battery may lack it, although others of its kind could not do without.</summary>
    public bool IsOptional { get; init; }

    public int Bits => Type.SizeBytes * 8;

    /// <summary>The length that its frame must have.</summary>
    public int EndByte => InFrame!.FirstByte + Type.SizeBytes;

    public double? Decode(in CanFrame frame) => Decode(frame.Payload >> (InFrame!.FirstByte * 8));

    /// <param name="raw">With the first byte on the wire as its lowest.</param>
    public double? Decode(ulong raw)
    {
        raw = IsBigEndian ? BinaryPrimitives.ReverseEndianness(raw) >> (64 - Bits) : raw;
        if ((raw & LittleEndian.Mask(Bits)) == UnknownCode)
        {
            return null;
        }

        if (HasPairs)
        {
            return RaisedPairs(raw);
        }

        double counts = Type.IsReal ? Type.ToReal(raw) : (double)Type.ToInteger(raw);
        double value = (counts / PerUnit) + Offset;
        value = IsMagnitude ? Math.Abs(value) : value;
        return Math.Abs(value) < 1e10 ? value : null;
    }

    /// <summary>A battery whose object is narrower than its EDS says still gives the right number, sign included.</summary>
    public double? Decode(SdoClient answer) => answer.Data.IsEmpty ? null : Decode(answer.Value, answer.Data.Length);

    public double? Decode(ulong raw, int lengthBytes)
    {
        int bits = 8 * Math.Min(lengthBytes, sizeof(ulong));
        bool isNegative = Type.IsSigned && !IsBigEndian && ((raw >> (bits - 1)) & 1) != 0;
        return Decode(isNegative ? raw | ~LittleEndian.Mask(bits) : raw);
    }

    private uint RaisedPairs(ulong raw)
    {
        uint flags = 0;
        for (int pair = 0; pair < Bits / 2; pair++)
        {
            flags |= ((raw >> (2 * pair)) & 3) == 1 ? 1u << pair : 0;
        }

        return flags;
    }
}
