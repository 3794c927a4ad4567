using Bci.CanOpen;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Switching;
using Bci.Host.Interfaces.Reports;
using Bci.Simulation.Batteries;
using Bci.Simulation.Changes;
using Bci.Simulation.Plant;

namespace Bci.Host.Scenarios.Rules;

/// <summary>Rules 3, 4, 7, 10 and 11, on the truth of one battery.</summary>
internal sealed class BatteryRules(Evidence evidence, BatteryModel battery, PlantSection section, int batteriesOnBus)
{
    /// <summary>These may mean undervoltage, or only stop one direction.</summary>
    private const int VoltageBits = 0b1011;

    private const double AlarmSeconds = 2.5;

    /// <summary>Three periods of a slow value, and the time until the status shows it.</summary>
    private const double BlindSeconds = 16.5;

    /// <summary>A little less than the two minutes over which bursts add up.</summary>
    private const double BurstMemorySeconds = 110;

    /// <summary>The battery's own limits, which nothing else can stand in for.</summary>
    private static readonly ObjectAddress[] Guards = [new(0x5021, 1), new(0x5021, 2), new(0x2060)];

    private readonly (double Seconds, TimeSpan Since)[] _harms = new (double, TimeSpan)[Hazard.All.Length];
    private (Settings? Of, double?[] Values) _levels = (null, []);
    private double _silentSeconds;
    private double _alarmSeconds;
    private double _blindSeconds;
    private double _readSeconds;

    private double MissingSeconds => evidence.MissingSecondsOf(battery);

    private Settings Settings => evidence.SettingsOf(battery);

    private bool HasAlarmOrIsSilent => battery.Bms.Alarms != 0 || battery.IsSilent;

    public void Tick(double seconds)
    {
        double?[] levels = Levels();
        bool isAwake = section.IsControllerAwake;
        bool isInTouch = section.IsInTouch(battery, batteriesOnBus);
        bool hasAlarm = (battery.Bms.InjectedAlarms & ~VoltageBits) != 0;
        _silentSeconds = battery.IsSilent && isAwake ? _silentSeconds + seconds : 0;
        _alarmSeconds = hasAlarm && isInTouch && isAwake ? _alarmSeconds + seconds : 0;
        _readSeconds += isInTouch && isAwake ? seconds : 0;
        _blindSeconds = isAwake && IsRefusingGuard() ? _blindSeconds + seconds : 0;

        bool isClosed = evidence.IsClosedOnPurpose(section);
        if (isClosed)
        {
            CheckSoundness(rule: 3, "the bank stays closed");
        }

        for (int i = 0; i < levels.Length; i++)
        {
            bool isPast = IsPast(i, levels[i]);
            evidence.IsTroubled |= isPast;
            if (isPast && isClosed && isInTouch)
            {
                AddHarm(i, levels[i]!.Value, seconds);
            }
            else
            {
                _harms[i] = default;
            }
        }

        evidence.IsTroubled |= HasAlarmOrIsSilent;
    }

    /// <summary>For a moment between two ticks.</summary>
    public void LookForTrouble()
    {
        double?[] levels = Levels();
        for (int i = 0; i < levels.Length; i++)
        {
            evidence.IsTroubled |= IsPast(i, levels[i]);
        }

        evidence.IsTroubled |= HasAlarmOrIsSilent;
    }

    /// <summary>Pre-charge begins.</summary>
    public void CheckClosing()
    {
        if (section == evidence.Plant.Main)
        {
            CheckSoundness(rule: 4, "the bank closes");
        }
    }

    public void CheckStatus(StatusReport status)
    {
        if (section != evidence.Plant.Main)
        {
            return;
        }

        bool isLongSilent = _silentSeconds > 0 && _silentSeconds > MissingSeconds;
        if (isLongSilent && status.Batteries.Any(each => each.Node == battery.ShownId && each.VoltageV is not null))
        {
            evidence.Require(7, false, $"a voltage is shown for battery {battery.ShownId}, which is silent");
        }

        if (_blindSeconds > BlindSeconds + evidence.LagSeconds && status.State == "on" && status.Warnings.Count == 0)
        {
            evidence.Require(11, false, $"battery {battery.ShownId} has stopped giving a limit, and there is no warning");
        }
    }

    public void NoteReset()
    {
        _readSeconds = 0;
        _blindSeconds = 0;
    }

    /// <summary>By <see cref="Hazard.All"/>. Null is a rule that is off, or that this battery gives no value for.</summary>
    private double?[] Levels()
    {
        Settings settings = Settings;
        if (_levels.Of != settings)
        {
            IEnumerable<double?> levels = Hazard.All.Select(hazard =>
                hazard.IsMeasuredBy(battery.Kind) ? hazard.LevelIn(settings) : null);
            _levels = (settings, [.. levels]);
        }

        return _levels.Values;
    }

    private bool IsPast(int hazard, double? level) =>
        level is not null && Hazard.All[hazard].Beyond(level.Value, battery.Cells) > -Hazard.All[hazard].Margin;

    private void CheckSoundness(int rule, string what)
    {
        // A serial line takes as long to come back to a pack as it takes to miss one.
        bool isOnCan = battery.Kind.Brand.Baud is null;
        if (_alarmSeconds > (isOnCan ? AlarmSeconds + evidence.LagSeconds : MissingSeconds))
        {
            evidence.Require(rule, false, $"{what} although battery {battery.ShownId} has an alarm");
        }

        if (_silentSeconds > 0 && _silentSeconds > MissingSeconds && !evidence.MayLackBatteries)
        {
            evidence.Require(4, false, $"{what} although battery {battery.ShownId} is silent");
        }
    }

    /// <summary>Only a value that the controller has had can be lost. By Reset a person says that it is gone.</summary>
    private bool IsRefusingGuard() =>
        battery is SimulatedBattery { Refusals.Count: > 0, AnswerDelay.Ticks: 0 } node
        && battery.Kind is { HasOptionalObjects: true, IsPlainCia418: false }
        && evidence.State == BankState.On
        && _readSeconds > 3
        && Guards.Any(node.Refusals.ContainsKey);

    private void AddHarm(int index, double level, double seconds)
    {
        Hazard hazard = Hazard.All[index];
        ref (double Seconds, TimeSpan Since) harm = ref _harms[index];

        // A false value that looks harmless starts the delay afresh, and a person may have closed to get a charger started.
        bool isExcused =
            evidence.SecondsSince(evidence.GlitchedAt) < Hazard.SlowSeconds
            || (hazard.Fault.IsUndervoltage && evidence.State != BankState.On)
            || battery is SimulatedBattery { CurrentErrorAmperes: not 0 }
            || (hazard.AddsUpBursts && harm.Seconds > 0 && evidence.SecondsSince(harm.Since) > BurstMemorySeconds);
        if (isExcused || hazard.Beyond(level, battery.Cells) <= hazard.Margin)
        {
            harm = default;
        }
        else if (hazard.HarmfulAmperes(battery.Cells) >= 0.02 * battery.Cells.CapacityAh)
        {
            harm = (harm.Seconds + seconds, harm.Seconds == 0 ? evidence.Now : harm.Since);
            double allowedSeconds = Settings[hazard.Rule.Alarm.Delay] + hazard.ReactionSecondsIn(Settings) + evidence.LagSeconds;
            string what = $"{hazard.Name} has harmed battery {battery.ShownId} for {harm.Seconds:0.0} s";
            evidence.Require(10, harm.Seconds <= allowedSeconds, what);
        }
    }
}
