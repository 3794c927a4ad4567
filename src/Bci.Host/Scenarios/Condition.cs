using Bci.Gateway.Toml;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Scenarios;

/// <summary>What can be seen at one moment.</summary>
/// <param name="Status">Null while the controller does not answer.</param>
/// <param name="Truth">Of the plant, which is worked out only if it is asked for.</param>
internal sealed record Observation(StatusReport? Status, Func<PlantTruth> Truth);

/// <summary>One key of an expect.</summary>
/// <param name="Key">As it was written.</param>
/// <param name="Wanted">In words, to follow the key.</param>
/// <param name="Read">Gives what is seen. That is several values where the key leads through a list.</param>
/// <param name="Accepts">Judges those.</param>
internal sealed record Condition(
    string Key,
    string Wanted,
    Func<Observation, IEnumerable<object?>?> Read,
    Func<object?[], bool> Accepts)
{
    public const string Unknown = "unknown";

    public bool Holds(Observation seen) => Read(seen) is { } values && Accepts([.. values]);

    public string Describe(Observation seen) =>
        Read(seen)?.Select(value => value is null ? Unknown : TomlValues.Show(value)).ToArray() switch
        {
            null => "no answer from the controller",
            [] => $"no {Key}",
            var values => $"{Key} = {string.Join(", ", values.Take(12))}{(values.Length > 12 ? ", ..." : "")}",
        };

    public override string ToString() => $"{Key} {Wanted}";
}
