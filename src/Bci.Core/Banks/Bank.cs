using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Core.Substrings;

namespace Bci.Core.Banks;

/// <summary>The configured batteries, their values at the last evaluation, and the faults that follow from those alone.</summary>
internal sealed class Bank(Layout layout, IReadOnlyList<Battery> batteries)
{
    /// <summary>
    /// The detail of battery_missing for one that answers, but too slowly. Any other is the object that it lacks.
    /// </summary>
    public const int SlowDetail = 1 << 16;
    private static readonly TimeSpan MismatchDelay = TimeSpan.FromMinutes(1);

    private readonly Battery[] _batteries = [.. batteries];
    private readonly BatteryValues[] _values = new BatteryValues[batteries.Count];
    private readonly BatteryValues[] _counted = new BatteryValues[batteries.Count];
    private readonly OwnSwitchWatch[] _switches = new OwnSwitchWatch[batteries.Count];
    private readonly HalfHeardWatch[] _halfHeard = new HalfHeardWatch[batteries.Count];
    private readonly TimeSpan?[] _mismatchSince = new TimeSpan?[layout.Parallel];
    private readonly Current?[] _stringCurrents = new Current?[layout.Parallel];
    private readonly Settings[] _groupSettings = [.. batteries.Select(each => each.GroupSettings).OfType<Settings>().Distinct()];
    private BankValues _totals;

    public Layout Layout => layout;

    /// <summary>Whether each member is a string BCI, whose faults are the <see cref="Cascade"/>'s business.</summary>
    public bool IsOfStrings { get; init; }

    /// <summary>It is made of whatever batteries turn up, so having none is no fault.</summary>
    public bool IsWatched { get; init; }

    public int BatteriesInSeries { get; init; } = layout.Series;

    /// <summary>In the order of the layout.</summary>
    public ReadOnlySpan<BatteryValues> Batteries => _values;

    public ref readonly BankValues Values => ref _totals;

    /// <summary>Of each group. Their voltages bind the bank also while their packs are away, but still wired.</summary>
    public ReadOnlySpan<Settings> GroupSettings => _groupSettings;

    public bool MeasuresCurrent => Array.TrueForAll(_batteries, static battery => battery.MeasuresCurrent);

    /// <summary>Its members are packs in parallel, each of which can cut its own charge and discharge.</summary>
    public bool HasOwnSwitches { get; } = batteries.Count > 0 && batteries.All(battery => battery.HasOwnSwitches);

    /// <summary>The directions that some battery which is present has not cut off.</summary>
    public Flow Carried { get; private set; }

    public bool IsSlow { get; } = batteries.Any(battery => battery.IsSlow);

    public int PresentCount { get; private set; }

    /// <summary>The first battery that is not yet known well enough to close on.</summary>
    public int? UnreadyNode { get; private set; }

    /// <summary>The first of those that is not missing, and so may be ready in a moment.</summary>
    public int? AwaitedNode { get; private set; }

    /// <summary>When the next battery goes missing, unless more is heard.</summary>
    public TimeSpan NextDeadline { get; private set; }

    /// <summary>In the order of the layout.</summary>
    public ReadOnlySpan<Battery> Members => _batteries;

    public Current? CurrentOfString(int index) => _stringCurrents[index];

    /// <summary>Whether a battery has a say in the limit of a direction. Where all have cut it off, all have.</summary>
    public bool Binds(int index, Flow direction) =>
        !_values[index].IsAway && ((_values[index].CutOff & direction) == 0 || (Carried & direction) == 0);

    /// <summary>True only if an evaluation at this time is sure to raise a battery's alarm, whatever else it finds.</summary>
    public bool HasBatteryInAlarm(TimeSpan now)
    {
        foreach (Battery battery in _batteries)
        {
            if (battery.Condition == BatteryCondition.Alarm && now < battery.MissingAt)
            {
                return !IsOfStrings;
            }
        }

        return false;
    }

    public void Evaluate(Settings settings, FaultList alarms, FaultList warnings, TimeSpan now)
    {
        ReadBatteries(settings, now);
        AddUp(settings, MayPacksBeAway(settings, now));

        UnreadyNode = null;
        AwaitedNode = null;
        NextDeadline = TimeSpan.MaxValue;
        bool canAnyDischarge = CanAnyDischarge(now);
        for (int i = 0; i < _batteries.Length; i++)
        {
            bool isMissing = now >= _batteries[i].MissingAt;
            NoteReadiness(_batteries[i], _values[i], isMissing);
            if (isMissing)
            {
                ReportMissing(_batteries[i], settings, _values[i].IsAway ? warnings : alarms, now);
            }

            ReportCondition(i, isMissing, canAnyDischarge, alarms, warnings);
        }

        if (layout.Problem is { } problem)
        {
            alarms.RaiseIf(!IsOfStrings && !IsWatched, problem, detail: _batteries.Length);
        }
        else
        {
            CompareStringCurrents(warnings, now);
        }
    }

    /// <summary>A value of the whole bank as a reading, which is as old as the oldest that it was made from.</summary>
    public Reading<double> ReadingOf<T>(double? value, Func<Battery, Reading<T>> source)
        where T : struct
    {
        TimeSpan takenAt = TimeSpan.MaxValue;
        TimeSpan freshUntil = TimeSpan.MaxValue;
        for (int i = 0; i < _batteries.Length; i++)
        {
            if (!_values[i].IsAway)
            {
                takenAt = Times.Earliest(takenAt, source(_batteries[i]).TakenAt);
                freshUntil = Times.Earliest(freshUntil, source(_batteries[i]).FreshUntil);
            }
        }

        return new(value, takenAt, freshUntil);
    }

    public void AskAgain(Measurements which, TimeSpan now)
    {
        foreach (Battery battery in _batteries)
        {
            battery.AskAgain?.Invoke(which, now);
        }
    }

    private static TimeSpan MissingAfter(Battery battery, Settings settings) =>
        (battery.GroupSettings ?? settings).Seconds(SettingTable.MissingAfter);

    private static void ReportMissing(Battery battery, Settings settings, FaultList faults, TimeSpan now)
    {
        // One whose cable is out has been silent for longer than this by now.
        bool isSlow = battery.LackingObject == 0 && now - battery.AnsweredAt < MissingAfter(battery, settings) / 2;
        faults.Raise(Fault.BatteryMissing, battery.NodeId, isSlow ? SlowDetail : battery.LackingObject);
    }

    private void ReadBatteries(Settings settings, TimeSpan now)
    {
        PresentCount = 0;
        Carried = Flow.None;
        for (int i = 0; i < _batteries.Length; i++)
        {
            _values[i] = new BatteryValues(_batteries[i], _batteries[i].GroupSettings ?? settings, now);
            if (HasOwnSwitches)
            {
                _values[i] = _values[i] with { CutOff = _switches[i].Update(_batteries[i], _values[i], now) };
            }

            if (_values[i].IsPresent)
            {
                PresentCount++;
                Carried |= Flow.Both & ~_values[i].CutOff;
            }
        }
    }

    /// <summary>One that is yet to be heard may, or the order of the first answers would decide.</summary>
    private bool CanAnyDischarge(TimeSpan now)
    {
        for (int i = 0; i < _batteries.Length; i++)
        {
            bool isAwaited = !_values[i].IsPresent && now < _batteries[i].MissingAt;
            bool canGive = _values[i] is { IsPresent: true, HasUndervoltage: false } && (_values[i].CutOff & Flow.Discharge) == 0;
            if (isAwaited || canGive)
            {
                return true;
            }
        }

        return false;
    }

    private bool MayPacksBeAway(Settings settings, TimeSpan now)
    {
        bool isAnyHalfHeard = false;
        for (int i = 0; i < _batteries.Length && HasOwnSwitches; i++)
        {
            isAnyHalfHeard |= _halfHeard[i].Update(_batteries[i], MissingAfter(_batteries[i], settings), now);
        }

        return HasOwnSwitches && !isAnyHalfHeard && PresentCount >= settings[SettingTable.MinimumBatteries];
    }

    /// <summary>Packs that are away leave the totals.</summary>
    private void AddUp(Settings settings, bool mayPacksBeAway)
    {
        bool averagesSoc = settings.Is(SettingTable.BankSoc, "average");
        if (!mayPacksBeAway)
        {
            _totals = new BankValues(_values, layout, averagesSoc);
            return;
        }

        int count = 0;
        foreach (ref BatteryValues values in _values.AsSpan())
        {
            if (values.IsPresent)
            {
                _counted[count++] = values;
            }
            else
            {
                values = values with { IsAway = true };
            }
        }

        _totals = new BankValues(_counted.AsSpan(0, count), layout, averagesSoc);
    }

    private void NoteReadiness(Battery battery, in BatteryValues values, bool isMissing)
    {
        if (isMissing)
        {
            UnreadyNode ??= values.IsAway ? null : battery.NodeId;
            return;
        }

        NextDeadline = Times.Earliest(NextDeadline, battery.MissingAt);
        if (!values.IsPresent || !battery.IsVerified)
        {
            UnreadyNode ??= battery.NodeId;
            AwaitedNode ??= battery.NodeId;
        }
    }

    private void ReportCondition(int index, bool isMissing, bool canAnyDischarge, FaultList alarms, FaultList warnings)
    {
        // A pack may be left out when it is silent, so what it has last said must stand.
        if (IsOfStrings || (isMissing && !HasOwnSwitches))
        {
            return;
        }

        bool hasCutDischarge = (_values[index].CutOff & Flow.Discharge) != 0;
        BatteryFaults.ReportAlarms(_batteries[index], alarms, isUndervoltageSpared: hasCutDischarge && canAnyDischarge);
        if (!isMissing)
        {
            BatteryFaults.ReportWarnings(_batteries[index], _values[index], isAlone: _batteries.Length == 1, warnings);
        }
    }

    private void CompareStringCurrents(FaultList warnings, TimeSpan now)
    {
        // Room for the offset and the gain error of the batteries' own sensors.
        const long ToleranceMicroamperes = 2_000_000;
        const int TolerancePercent = 10;

        for (int index = 0; index < layout.Parallel; index++)
        {
            ReadOnlySpan<BatteryValues> inSeries = Batteries.Slice(index * layout.Series, layout.Series);
            Statistic current = default;
            foreach (ref readonly BatteryValues battery in inSeries)
            {
                current.Add(battery.Current?.Microamperes);
            }

            _stringCurrents[index] = current.Mean is { } mean ? new Current(mean) : null;
            long tolerance = ToleranceMicroamperes + (Math.Abs(current.Mean ?? 0) * TolerancePercent / 100);
            bool disagree = current.Max - current.Min > tolerance;
            _mismatchSince[index] = disagree ? _mismatchSince[index] ?? now : null;
            warnings.RaiseIf(now - _mismatchSince[index] >= MismatchDelay, Fault.StringCurrentMismatch, inSeries[0].NodeId);
        }
    }
}
