using System.Text.Json.Serialization;
using Bci.Core.Text;
using Bci.Host.Watching;

namespace Bci.Host.Scenarios;

internal enum Verdict
{
    Passed,
    Failed,
    Skipped,
}

/// <param name="File">As the user has named it.</param>
/// <param name="Name">The scenario's.</param>
/// <param name="Result">passed, failed or skipped.</param>
/// <param name="Step">The one that has failed or cannot be done, from 1.</param>
/// <param name="Line">Where that is in the file.</param>
/// <param name="Message">Why.</param>
/// <param name="SimulatedS">How long the scenario has lasted by the plant's clock.</param>
/// <param name="Events">The last before a failure.</param>
internal sealed record ScenarioResult(
    string File,
    string Name,
    string Result,
    int? Step,
    int? Line,
    string? Message,
    double SimulatedS,
    IReadOnlyList<TimedEvent> Events)
{
    /// <summary>By the wall clock.</summary>
    public double TimeS { get; init; }

    [JsonIgnore]
    public Verdict Verdict => Names.Parse<Verdict>(Result)!.Value;

    [JsonIgnore]
    public string Explanation => Step is null ? $"{File}: {Message}" : $"{File}:{Line}: step {Step}: {Message}";

    public static ScenarioResult Of(Scenario scenario, Verdict verdict, Step? step = null, string? message = null) =>
        new(scenario.Path, scenario.Name, Names.SnakeCase(verdict), step?.Number, step?.Line, message, 0, []);
}

internal sealed record TestReport(int Passed, int Failed, int Skipped, IReadOnlyList<ScenarioResult> Scenarios)
{
    public static TestReport Of(IReadOnlyList<ScenarioResult> results) =>
        new(
            results.Count(each => each.Verdict == Verdict.Passed),
            results.Count(each => each.Verdict == Verdict.Failed),
            results.Count(each => each.Verdict == Verdict.Skipped),
            results);
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(TestReport))]
internal sealed partial class TestJson : JsonSerializerContext;
