namespace Bci.Core;

/// <summary>The configured batteries, their values at the last look, and the faults that follow from those alone.</summary>
internal sealed class Bank(Layout layout, IReadOnlyList<Battery> batteries)
{
    private static readonly TimeSpan MismatchPatience = TimeSpan.FromMinutes(1);

    private readonly Battery[] _batteries = [.. batteries];
    private readonly BatteryValues[] _values = new BatteryValues[batteries.Count];
    private readonly TimeSpan?[] _mismatchSince = new TimeSpan?[layout.Parallel];
    private readonly Current?[] _stringCurrents = new Current?[layout.Parallel];
    private BankValues _totals;

    public Layout Layout => layout;

    /// <summary>Whether each member is a string BCI, whose faults are the <see cref="Cascade"/>'s business.</summary>
    public bool IsOfStrings { get; init; }

    public int BatteriesInSeries { get; init; } = layout.Series;

    /// <summary>In the order of the layout.</summary>
    public ReadOnlySpan<BatteryValues> Batteries => _values;

    public ref readonly BankValues Values => ref _totals;

    public bool MeasuresCurrent { get; } = batteries.All(battery => battery.MeasuresCurrent);

    public bool IsSlow { get; } = batteries.Any(battery => battery.IsSlow);

    public int PresentCount { get; private set; }

    /// <summary>The first battery that is not yet known well enough to close on.</summary>
    public int? UnreadyNode { get; private set; }

    /// <summary>When the next battery goes missing, unless more is heard.</summary>
    public TimeSpan NextDeadline { get; private set; }

    public Current? CurrentOfString(int index) => _stringCurrents[index];

    public void Look(Settings settings, FaultBoard alarms, FaultBoard warnings, TimeSpan now)
    {
        (PresentCount, UnreadyNode, NextDeadline) = (0, null, TimeSpan.MaxValue);
        for (int i = 0; i < _batteries.Length; i++)
        {
            Battery battery = _batteries[i];
            _values[i] = new BatteryValues(battery, settings, now);
            PresentCount += _values[i].IsPresent ? 1 : 0;
            UnreadyNode ??= _values[i].IsPresent && battery.IsVerified ? null : battery.NodeId;
            if (now >= battery.MissingAt)
            {
                alarms.Raise(Fault.BatteryMissing, battery.NodeId, battery.LackingObject);
                continue;
            }

            NextDeadline = battery.MissingAt < NextDeadline ? battery.MissingAt : NextDeadline;
            if (!IsOfStrings)
            {
                ReportCondition(battery, alarms, warnings, now);
            }
        }

        _totals = new BankValues(_values, layout, settings.Is(SettingTable.BankSoc, "average"));
        if (layout.Problem is { } problem)
        {
            alarms.RaiseIf(!IsOfStrings, problem, detail: _batteries.Length);
        }
        else
        {
            CompareStringCurrents(warnings, now);
        }
    }

    private void ReportCondition(Battery battery, FaultBoard alarms, FaultBoard warnings, TimeSpan now)
    {
        if (battery.Condition != BatteryCondition.Healthy)
        {
            Fault fault = battery.Condition == BatteryCondition.Undervoltage ? Fault.Undervoltage : Fault.BatteryAlarm;
            alarms.Raise(fault, battery.NodeId, (battery.AlarmBits.At(now) ?? 0) | ((long)battery.EmergencyCode << 32));
        }

        alarms.RaiseIf(battery.IsDuplicate, Fault.DuplicateNodeId, battery.NodeId);
        warnings.RaiseIf(battery.WarningBits.At(now) > 0, Fault.BatteryWarning, battery.NodeId, battery.WarningBits.At(now) ?? 0);
        warnings.RaiseIf(battery.CommunicationErrorCode != 0, Fault.BatteryCommunication, battery.NodeId, battery.CommunicationErrorCode);
        warnings.RaiseIf(battery is { NodeId: Layout.FactoryNodeId, HasFixedId: false } && _batteries.Length > 1, Fault.DefaultNodeId, battery.NodeId);
    }

    private void CompareStringCurrents(FaultBoard warnings, TimeSpan now)
    {
        // Room for the offset and the gain error of the batteries' own sensors.
        const long ToleranceMicroamperes = 2_000_000;
        const int TolerancePercent = 10;

        for (int index = 0; index < layout.Parallel; index++)
        {
            ReadOnlySpan<BatteryValues> inSeries = Batteries.Slice(index * layout.Series, layout.Series);
            Tally current = new StringTallies(inSeries).Current;
            _stringCurrents[index] = current.Mean is { } mean ? new Current(mean) : null;
            bool disagree = current.Max - current.Min > ToleranceMicroamperes + (Math.Abs(current.Mean ?? 0) * TolerancePercent / 100);
            _mismatchSince[index] = disagree ? _mismatchSince[index] ?? now : null;
            warnings.RaiseIf(now - _mismatchSince[index] >= MismatchPatience, Fault.StringCurrentMismatch, inSeries[0].NodeId);
        }
    }
}
