using Bci.Core.Configuration;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway.Setup;
using Bci.Simulation.Batteries;
using Bci.Simulation.Changes;

namespace Bci.Host.Scenarios.Rules;

/// <summary>
/// What the rules go by: the truth of the plant, its lines, and what the test itself has done. It keeps the first breach.
/// </summary>
internal sealed class Evidence(SimulatedPlant plant, IReadOnlyList<Group> groups, Func<Settings> settings, TimeSpan lag)
{
    /// <summary>One glitch has had all its consequences by then, so that the next is a single one again.</summary>
    private const double GlitchSeconds = 8;

    private const double WakeSeconds = 62;

    private readonly TimeSpan _start = plant.Clock.Now;
    private (Settings? OfBank, Settings[] OfGroups) _derived = (null, []);

    public SimulatedPlant Plant => plant;

    public Settings Settings => settings();

    public TimeSpan Now => plant.Clock.Now;

    public double LagSeconds => lag.TotalSeconds;

    /// <summary>By then any silent battery must have been taken as missing.</summary>
    public double MissingSeconds => plant.Bank.Models.Max(MissingSecondsOf);

    public string? Breach { get; private set; }

    /// <summary>As the status last gave it.</summary>
    public BankState? State { get; set; }

    /// <summary>Something has been done that can be a reason to open.</summary>
    public bool IsTroubled { get; set; }

    /// <summary>The lines no longer show only what the controller has chosen.</summary>
    public bool IsWiringUpset { get; private set; }

    public TimeSpan? ChangedAt { get; private set; }

    public TimeSpan? GlitchedAt { get; private set; }

    public TimeSpan? WokenAt { get; set; }

    /// <summary>While packs are woken, or may be away, a silent one is no fault.</summary>
    public bool MayLackBatteries =>
        SecondsSince(WokenAt) < WakeSeconds
        || (plant.Sections.Count == 1 && Settings[SettingTable.MinimumBatteries] < plant.Bank.Models.Count);

    public double SecondsSince(TimeSpan? then) => (Now - then)?.TotalSeconds ?? double.PositiveInfinity;

    public double MissingSecondsOf(BatteryModel battery) => SettingsOf(battery)[SettingTable.MissingAfter] + 1 + LagSeconds;

    /// <summary>A pack in a group has those of its group.</summary>
    public Settings SettingsOf(BatteryModel battery)
    {
        Settings bank = Settings;
        if (battery.IdInGroup is not { } id)
        {
            return bank;
        }

        _derived = _derived.OfBank == bank ? _derived : (bank, [.. groups.Select(group => group.SettingsIn(bank))]);
        return _derived.OfGroups[groups.First(group => group.Has(id)).Number - 1];
    }

    public void Require(int rule, bool holds, string what)
    {
        if (!holds)
        {
            Breach ??= $"rule {rule} is broken at {SecondsSince(_start):0.00} s: {what}.";
        }
    }

    public void NoteChange(PlantField field)
    {
        bool isSecondGlitch = field.Severity == Severity.Glitch && SecondsSince(GlitchedAt) < GlitchSeconds;
        IsTroubled |= field.Severity >= Severity.Fault || isSecondGlitch;

        // An I/O module drops all of its outputs at once when it loses its controller.
        IsWiringUpset |= field.Severity == Severity.WiringFault || (IsTroubled && plant.Main.Rig?.IoModule is not null);
        GlitchedAt = field.Severity == Severity.Glitch ? Now : GlitchedAt;
        ChangedAt = Now;
    }

    /// <summary>Whether the controller of this section has told main high to close, and could take that back.</summary>
    public bool IsClosedOnPurpose(PlantSection section) =>
        !IsWiringUpset && section.IsControllerAwake && section.Lines?.IsActive(Line.MainHigh) == true;
}
