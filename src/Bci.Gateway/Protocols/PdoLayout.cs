using Bci.CanOpen.Pdos;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols;

/// <summary>What a battery's PDO carries that we can use, each with its offset in bits.</summary>
internal sealed record PdoLayout(int LengthBytes, (ProfileObject Source, int Offset)[] Fields)
{
    public const int PredefinedPdos = 4;

    /// <summary>Null for a mapping that no frame can have.</summary>
    public static PdoLayout? Of(IEnumerable<PdoMapping> mapped, BatteryProfile profile)
    {
        List<(ProfileObject Source, int Offset)> fields = [];
        int offset = 0;
        foreach (PdoMapping mapping in mapped)
        {
            fields.AddRange(SourcesOf(mapping, profile).Select(source => (source, offset)));
            offset += mapping.Bits;
        }

        return offset is > 0 and <= 64 ? InOrder((offset + 7) / 8, fields) : null;
    }

    public PdoLayout With(PdoMapping mapping, int offset, BatteryProfile profile) =>
        InOrder(LengthBytes, Fields.Union(SourcesOf(mapping, profile).Select(source => (source, offset))));

    public bool HasFieldsOf(PdoLayout other) => Fields.AsSpan().SequenceEqual(other.Fields);

    private static IEnumerable<ProfileObject> SourcesOf(PdoMapping mapping, BatteryProfile profile) =>
        profile.Objects.Where(source => source.Address == mapping.Address && source.Bits == mapping.Bits);

    private static PdoLayout InOrder(int lengthBytes, IEnumerable<(ProfileObject Source, int Offset)> fields) =>
        new(lengthBytes, [.. fields.OrderBy(field => field.Source.Quantity)]);
}
