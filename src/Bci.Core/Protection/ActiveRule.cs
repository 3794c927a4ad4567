using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;

namespace Bci.Core.Protection;

/// <summary>A rule as the settings have it now.</summary>
/// <param name="Fault">What it raises.</param>
/// <param name="Gauge">What it measures.</param>
/// <param name="Warning">Null where that level is off.</param>
/// <param name="Alarm">Likewise.</param>
internal sealed record ActiveRule(Fault Fault, Gauge Gauge, Level? Warning, Level? Alarm)
{
    private const double UsualCellVolts = 3.3;
    private const double FloorRecoveryShare = 1.05;

    private static readonly TimeSpan FloorDelay = TimeSpan.FromSeconds(3);

    public Flow Stops { get; private init; }

    /// <summary>How a limit that it stops is explained. The rules that stop one have a code of their own name.</summary>
    public LimitCode LimitCode { get; private init; }

    public bool Latches { get; private init; }

    public bool IsPeak { get; private init; }

    /// <summary>Where the alarm needs charging to go on: for how long.</summary>
    public TimeSpan? ChargingDelay { get; private init; }

    /// <summary>
    /// Where a cell is judged against the battery's nominal voltage: the cells of a battery that does not tell.
    /// </summary>
    public double? UsualCellCount { get; private init; }

    /// <summary>The user's rules, and then the floor under an empty battery and its cells, which cannot be turned off.</summary>
    public static ActiveRule[] Of(Settings settings)
    {
        double nominal = settings[SettingTable.NominalVoltage];
        return
        [
            .. SettingTable.Protection.Select(rule => Of(rule, settings)),
            Floor(Gauge.Volts, settings[SettingTable.LockoutVoltage]),
            Floor(Gauge.LowestCell, nominal / 2) with
            {
                UsualCellCount = Math.Max(1, Math.Round(nominal / UsualCellVolts)),
            },
        ];
    }

    private static ActiveRule Floor(Gauge gauge, double volts) =>
        new(Fault.DeepDischarge, gauge, Warning: null, new Level(volts, volts * FloorRecoveryShare, FloorDelay, Sign: -1));

    private static ActiveRule Of(ProtectionSettings source, Settings settings)
    {
        ProtectionRule rule = source.Rule;
        Level? warning = LevelOf(source.Warning) is { } level ? level with { EndsAtOnce = true } : null;
        Level? alarm = LevelOf(source.Alarm);
        var active = new ActiveRule(rule.Fault, rule.Gauge, warning, alarm)
        {
            Stops = rule.Stops,
            LimitCode = rule.Stops == Flow.None ? default : Enum.Parse<LimitCode>($"{rule.Fault}"),
            Latches = settings.IsOn(source.Latch),
            IsPeak = rule.IsPeak,
        };
        if (rule.AlarmsOnlyWhileCharging && alarm is not null)
        {
            return active with { Alarm = alarm with { Delay = TimeSpan.Zero }, ChargingDelay = alarm.Delay };
        }

        return active;

        Level? LevelOf(LevelSettings level)
        {
            if (!settings.IsOn(source.Enabled) || settings.Find(level.Value) is not { } value)
            {
                return null;
            }

            return new Level(value, settings[level.Recovery], settings.Seconds(level.Delay), rule.TripsAbove ? 1 : -1)
            {
                RecoveryDelay = settings.Seconds(level.RecoveryDelay),
            };
        }
    }
}
