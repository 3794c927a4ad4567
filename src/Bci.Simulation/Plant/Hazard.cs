using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Simulation.Batteries;

namespace Bci.Simulation.Plant;

/// <summary>A way in which current harms cells, and the controller's rule against it.</summary>
/// <param name="Fault">The rule.</param>
/// <param name="Direction">Of the harmful current.</param>
/// <param name="Sign">1 where high values harm.</param>
/// <param name="Margin">The battery's resolution, and the tolerance of its sensors.</param>
/// <param name="PeriodSeconds">How often the controller is to read the value.</param>
/// <param name="Measure">The true value.</param>
internal sealed record Hazard(
    Fault Fault,
    Flow Direction,
    int Sign,
    double Margin,
    double PeriodSeconds,
    Func<LfpBattery, double> Measure)
{
    public const double SlowSeconds = 5;

    private const double FastSeconds = 1;

    /// <summary>For the contactors' travel, and for answers that wait their turn.</summary>
    private const double SlackSeconds = 1;

    // begin table
    public static readonly Hazard[] All =
    [
        new(Fault.BatteryOvervoltage, Flow.Charge, Sign: 1, Margin: 0.02, FastSeconds, cells => cells.Volts),
        new(Fault.BatteryUndervoltage, Flow.Discharge, Sign: -1, Margin: 0.02, FastSeconds, cells => cells.Volts),
        new(Fault.CellOvervoltage, Flow.Charge, Sign: 1, Margin: 0.01, SlowSeconds, cells => cells.HighestCellVolts),
        new(Fault.CellUndervoltage, Flow.Discharge, Sign: -1, Margin: 0.01, SlowSeconds, cells => cells.LowestCellVolts),
        new(Fault.ChargeOvertemperature, Flow.Charge, Sign: 1, Margin: 0.2, SlowSeconds, cells => cells.Celsius),
        new(Fault.ChargeUndertemperature, Flow.Charge, Sign: -1, Margin: 0.2, SlowSeconds, cells => cells.Celsius),
        new(Fault.DischargeOvertemperature, Flow.Discharge, Sign: 1, Margin: 0.2, SlowSeconds, cells => cells.Celsius),
        new(Fault.DischargeUndertemperature, Flow.Discharge, Sign: -1, Margin: 0.2, SlowSeconds, cells => cells.Celsius),
        new(Fault.ChargeOvercurrent, Flow.Charge, Sign: 1, Margin: 0.02, FastSeconds, cells => cells.Amperes / cells.CapacityAh),
        new(Fault.DischargeOvercurrent, Flow.Discharge, Sign: 1, Margin: 0.02, FastSeconds, cells => -cells.Amperes / cells.CapacityAh),
        new(Fault.ChargePeakCurrent, Flow.Charge, Sign: 1, Margin: 0.02, FastSeconds, cells => cells.Amperes / cells.CapacityAh),
        new(Fault.DischargePeakCurrent, Flow.Discharge, Sign: 1, Margin: 0.02, FastSeconds, cells => -cells.Amperes / cells.CapacityAh),
    ];
    // end table

    public ProtectionSettings Rule { get; } = SettingTable.RuleFor(Fault);

    public string Name => FaultTable.Of(Fault).Code;

    public bool AddsUpBursts => Fault is Fault.ChargeOvertemperature or Fault.ChargeUndertemperature;

    /// <summary>What the controller may take beyond the rule's delay. On a serial line a period is at least one round.</summary>
    public double ReactionSecondsIn(Settings settings) =>
        (2 * Math.Max(PeriodSeconds, SettingTable.SecondsForRound(settings) - SettingTable.UsualSecondsToSpare)) + SlackSeconds;

    /// <summary>Null where the rule is off.</summary>
    public double? LevelIn(Settings settings) => settings.IsOn(Rule.Enabled) ? settings.Find(Rule.Alarm.Value) : null;

    /// <summary>Negative on the safe side.</summary>
    public double Beyond(double level, LfpBattery cells) => (Measure(cells) - level) * Sign;

    public double HarmfulAmperes(LfpBattery cells) => Direction == Flow.Charge ? cells.Amperes : -cells.Amperes;

    /// <summary>The controller cannot guard what a battery does not tell. 'bci config check' names those rules.</summary>
    public bool IsMeasuredBy(BatteryKind kind)
    {
        if (Fault is Fault.CellOvervoltage or Fault.CellUndervoltage)
        {
            return kind is { HasOptionalObjects: true, IsPlainCia418: false, Brand.TellsCells: true };
        }

        bool needsCurrent = AddsUpBursts || Rule.Rule.Gauge is Gauge.ChargeRate or Gauge.DischargeRate;
        return !kind.IsPlainCia418 || !needsCurrent;
    }
}
