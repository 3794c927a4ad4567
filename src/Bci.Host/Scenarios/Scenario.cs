using Bci.Core.Configuration;
using Bci.Core.Heating;
using Bci.Core.Switching;
using Bci.Gateway.Toml;
using Bci.Simulation.Changes;

namespace Bci.Host.Scenarios;

/// <summary>A scenario file, read and checked.</summary>
/// <param name="Path">As the user has named it.</param>
/// <param name="Name">For reports.</param>
/// <param name="Plant">What is simulated.</param>
/// <param name="Settings">The controller's.</param>
/// <param name="Steps">At least one of them expects something.</param>
internal sealed record Scenario(
    string Path,
    string Name,
    PlantPlan Plant,
    IReadOnlyDictionary<Setting, double> Settings,
    IReadOnlyList<Step> Steps);

internal abstract record Step
{
    /// <summary>From 1.</summary>
    public int Number { get; init; }

    public int Line { get; init; }

    /// <summary>Its table in the file.</summary>
    public string Key => TomlEntries.ElementKey("step", Number);
}

/// <summary>Something that the controller may refuse.</summary>
internal abstract record RequestStep : Step
{
    public const string AnyReason = "";

    /// <summary>The code of the refusal that it expects, or <see cref="AnyReason"/>. Null expects it to be accepted.</summary>
    public string? Refusal { get; init; }

    /// <summary>It passes whatever the answer is.</summary>
    public bool TakesAnyAnswer { get; init; }
}

/// <param name="Command">For the bank, or for a string.</param>
/// <param name="String">That string, from 1.</param>
internal sealed record CommandStep(Command Command, int? String = null) : RequestStep;

internal sealed record HeaterStep(HeaterControl Control) : RequestStep;

/// <param name="Changes">Null takes an earlier change back.</param>
internal sealed record SettingsStep(IReadOnlyDictionary<Setting, double?> Changes) : RequestStep;

internal sealed record SetStep(PlantChange Change) : Step;

internal sealed record WaitStep(TimeSpan Duration) : Step;

/// <param name="Conditions">All must hold at once.</param>
/// <param name="Duration">Within which they come true, or for which they stay so.</param>
/// <param name="MustLast">Which of the two.</param>
internal sealed record ExpectStep(IReadOnlyList<Condition> Conditions, TimeSpan Duration, bool MustLast) : Step;
