using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols;

/// <summary>All that a listener has seen of each node, before and after scaling. It is for a report.</summary>
internal sealed class SeenValues
{
    private const int MaxPlaces = 20_000;

    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);

    private readonly Dictionary<(int NodeId, string Place, Quantity? Quantity), string> _raw = [];
    private readonly Dictionary<(int NodeId, Quantity Quantity), double?> _values = [];
    private readonly Dictionary<int, ChargeTrend> _trends = [];

    /// <summary>The nodes whose PDOs were read by a mapping that was guessed.</summary>
    public HashSet<int> Guessed { get; } = [];

    /// <summary>The last of each.</summary>
    public IEnumerable<SeenValue> All
    {
        get
        {
            HashSet<(int, Quantity?)> placed = [.. _raw.Keys.Select(key => (key.NodeId, key.Quantity))];
            IEnumerable<SeenValue> read =
                from raw in _raw
                let key = raw.Key
                select new SeenValue(key.NodeId, key.Place, raw.Value, key.Quantity, ValueOf(key.NodeId, key.Quantity));
            IEnumerable<SeenValue> derived = _values
                .Where(value => !placed.Contains(value.Key))
                .Select(value => new SeenValue(value.Key.NodeId, Place: null, Raw: null, value.Key.Quantity, value.Value));
            return read.Concat(derived).OrderBy(seen => seen.NodeId).ThenBy(seen => seen.Place, StringComparer.Ordinal);
        }
    }

    public bool Has(int nodeId, Quantity quantity) => _values.ContainsKey((nodeId, quantity));

    public double? ValueOf(int nodeId, Quantity? quantity) =>
        quantity is { } known ? _values.GetValueOrDefault((nodeId, known)) : null;

    public ChargeTrend TrendOf(int nodeId) => _trends.GetValueOrDefault(nodeId);

    public void NoteRaw(int nodeId, string place, string raw, Quantity? quantity = null)
    {
        if (_raw.Count < MaxPlaces || _raw.ContainsKey((nodeId, place, quantity)))
        {
            _raw[(nodeId, place, quantity)] = raw;
        }
    }

    public void NoteField(int nodeId, in CanFrame frame, int offsetBits, ProfileObject field) =>
        NoteRaw(
            nodeId,
            $"frame 0x{frame.Id:X3} byte {offsetBits / 8}",
            Convert.ToHexString(LittleEndian.ToBytes(frame.Payload >> offsetBits, field.Type.SizeBytes)),
            field.Quantity);

    public void NoteValue(int nodeId, Quantity quantity, double? value, TimeSpan now)
    {
        _values[(nodeId, quantity)] = value;
        ChargeTrend trend = TrendOf(nodeId);
        if (quantity == Quantity.Current && value is { } amperes)
        {
            TimeSpan since = now - trend.MeasuredAt ?? TimeSpan.Zero;
            double ampereHours = since < LongestPause ? amperes * since.TotalHours : 0;
            _trends[nodeId] = trend with { MeasuredAt = now, AmpereHours = trend.AmpereHours + ampereHours };
        }
        else if (quantity == Quantity.Soc && value is { } percent)
        {
            _trends[nodeId] = trend with { FirstPercent = trend.FirstPercent ?? percent, LastPercent = percent };
        }
    }
}

/// <param name="NodeId">Whose it is.</param>
/// <param name="Place">Null for a value that has no place of its own.</param>
/// <param name="Raw">The bytes as they were on the wire.</param>
/// <param name="Quantity">Null where the profile does not read it.</param>
/// <param name="Value">After scaling.</param>
internal sealed record SeenValue(int NodeId, string? Place, string? Raw, Quantity? Quantity, double? Value);

/// <summary>What a battery's current has added up to, and how its state of charge has moved meanwhile.</summary>
internal readonly record struct ChargeTrend(double AmpereHours, double? FirstPercent, double? LastPercent, TimeSpan? MeasuredAt);
