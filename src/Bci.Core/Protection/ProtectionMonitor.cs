using System.Runtime.InteropServices;
using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;

namespace Bci.Core.Protection;

/// <summary>Checks the batteries' measurements against the user's limits, in case a battery's own BMS does not act.</summary>
internal sealed class ProtectionMonitor(AlarmLatches latches)
{
    /// <summary>A peak and a trip that lie this close have the same cause.</summary>
    private static readonly TimeSpan PeakWindow = TimeSpan.FromSeconds(5);

    private readonly RuleWatch[]?[] _watchesByNode = new RuleWatch[Layout.HighestNodeId + 1][];
    private readonly GaugeInputs?[] _calmAtByNode = new GaugeInputs?[Layout.HighestNodeId + 1];
    private readonly Flow[] _lastingStopsByNode = new Flow[Layout.HighestNodeId + 1];
    private readonly Dictionary<Settings, ActiveRule[]> _rulesOfGroups = [];
    private ActiveRule[] _rules = [];
    private Battery? _coldestBattery;
    private Reading<double> _coldest;
    private TimeSpan? _trippedAt;

    /// <summary>What a warning stops, other than for cold, which heating may deal with.</summary>
    public Stops Stops { get; private set; }

    public Stops StopsForCold { get; private set; }

    /// <summary>The directions that harm a battery which is past an alarm level.</summary>
    public Flow Harmful { get; private set; }

    /// <summary>
    /// A battery that is past an alarm level, while the delay runs. That delay spares a connected bank, and is not to close on.
    /// </summary>
    public int? SuspectNode { get; private set; }

    public void Apply(Settings settings)
    {
        _rules = ActiveRule.Of(settings);
        _rulesOfGroups.Clear();
        Array.Clear(_calmAtByNode);
    }

    /// <summary>What a battery's warnings stop, apart from undervoltage, which is why packs fall asleep.</summary>
    public Flow LastingStopsOf(int nodeId) => _lastingStopsByNode[nodeId];

    /// <summary>The bank has opened for an alarm.</summary>
    public void NoteTrip(TimeSpan now) => _trippedAt = now;

    public void Evaluate(Bank bank, FaultList alarms, FaultList warnings, TimeSpan now)
    {
        Stops = default;
        StopsForCold = default;
        Harmful = Flow.None;
        SuspectNode = null;
        FindColdest(bank, now);
        for (int i = 0; i < bank.Batteries.Length; i++)
        {
            ref readonly BatteryValues values = ref bank.Batteries[i];
            if (values.LacksTemperature)
            {
                // The battery may be frozen for all we know.
                warnings.Raise(Fault.TemperatureUnknown, values.NodeId);
                Stops = Stops.And(Flow.Charge, LimitCode.TemperatureUnknown, values.NodeId);
            }

            // Time alone starts nothing: values that left every rule calm would do so again.
            var inputs = GaugeInputs.Of(values, _coldest.Last);
            ref GaugeInputs? calmAt = ref _calmAtByNode[values.NodeId];
            if (calmAt != inputs)
            {
                CheckBattery(bank.Members[i], values, inputs, alarms, warnings, now);
                calmAt = Array.TrueForAll(WatchesOf(values.NodeId), static watch => watch.IsCalm) ? inputs : null;
            }
        }
    }

    public void Reset()
    {
        _trippedAt = null;
        foreach (RuleWatch watch in _watchesByNode.OfType<RuleWatch[]>().SelectMany(watches => watches))
        {
            watch.Reset();
        }
    }

    /// <summary>The rule is counted as in <see cref="SettingTable.Protection"/>.</summary>
    public RuleProgress? ProgressOf(int nodeId, int rule, TimeSpan now) => _watchesByNode[nodeId]?[rule].ProgressAt(now);

    /// <summary>For a replay.</summary>
    public void Resume(int nodeId, int rule, RuleProgress progress, TimeSpan now)
    {
        WatchesOf(nodeId)[rule].Resume(progress, now);
        _calmAtByNode[nodeId] = null;
    }

    private RuleWatch[] WatchesOf(int nodeId) => _watchesByNode[nodeId] ??= [.. _rules.Select(_ => new RuleWatch())];

    private ActiveRule[] RulesOf(Battery battery) =>
        battery.GroupSettings is { } own
            ? CollectionsMarshal.GetValueRefOrAddDefault(_rulesOfGroups, own, out _) ??= ActiveRule.Of(own)
            : _rules;

    private static ActiveFault FaultOf(Fault fault, int nodeId, double value) =>
        new(fault, nodeId, (long)Math.Round(value * 1000));

    private void FindColdest(Bank bank, TimeSpan now)
    {
        _coldestBattery = null;
        _coldest = default;
        for (int i = 0; i < bank.Batteries.Length && _coldestBattery is null; i++)
        {
            if (bank.Batteries[i].TemperatureMin == bank.Values.TemperatureMin)
            {
                _coldestBattery = bank.Members[i];
                _coldest = Gauges.Coldest(_coldestBattery, bank.Batteries[i].TemperatureMin, now);
            }
        }
    }

    private void CheckBattery(
        Battery battery,
        in BatteryValues values,
        in GaugeInputs inputs,
        FaultList alarms,
        FaultList warnings,
        TimeSpan now)
    {
        RuleWatch[] watches = WatchesOf(battery.NodeId);
        Reading<double> chargeRate = Gauges.Read(Gauge.ChargeRate, battery, inputs, _coldest, now);
        RuleWatch? lowCell = null;
        _lastingStopsByNode[battery.NodeId] = Flow.None;
        ActiveRule[] rules = RulesOf(battery);
        for (int i = 0; i < rules.Length; i++)
        {
            ActiveRule rule = rules[i];
            if (watches[i].Update(rule, Measure(rule, battery, inputs, now), chargeRate, now))
            {
                AskAgain(rule.Gauge, battery, now);
            }

            LatchPeakAtTrip(rule, watches[i], battery.NodeId);
            if (rule.Fault == Fault.CellUndervoltage && watches[i].IsWarning)
            {
                lowCell = watches[i];
            }

            // Only charge can end the spread of an empty battery, so that counts as undervoltage.
            RuleWatch? explanation = rule.Fault == Fault.CellVoltageSpread ? lowCell : null;
            if (values.IsPresent)
            {
                SuspectNode ??= watches[i].IsSuspect && explanation is null ? battery.NodeId : null;
                ReportWarning(rule, watches[i], values, warnings);
            }

            if (watches[i].IsAlarm && (values.IsPresent || battery.HasOwnSwitches))
            {
                ReportAlarm(rule, watches[i], explanation, battery.NodeId, alarms);
            }
        }
    }

    private Reading<double> Measure(ActiveRule rule, Battery battery, in GaugeInputs inputs, TimeSpan now)
    {
        Reading<double> reading = Gauges.Read(rule.Gauge, battery, inputs, _coldest, now);
        if (rule.UsualCellCount is not { } usual)
        {
            return reading;
        }

        return reading with
        {
            Last = reading.Last * (inputs.CellCount > 0 ? inputs.CellCount : usual),
        };
    }

    private void AskAgain(Gauge gauge, Battery battery, TimeSpan now)
    {
        battery.AskAgain?.Invoke(Gauges.SourcesOf(gauge), now);
        if (gauge == Gauge.TemperatureSpread)
        {
            _coldestBattery?.AskAgain?.Invoke(Gauges.SourcesOf(gauge), now);
        }
    }

    /// <summary>In a short circuit the battery often trips first, and there never is a second reading.</summary>
    private void LatchPeakAtTrip(ActiveRule rule, RuleWatch watch, int nodeId)
    {
        if (rule is { IsPeak: true, Latches: true }
            && watch.Excursion is var (value, at)
            && (at - _trippedAt)?.Duration() <= PeakWindow)
        {
            latches.Latch(FaultOf(rule.Fault, nodeId, value));
        }
    }

    private void ReportWarning(ActiveRule rule, RuleWatch watch, in BatteryValues battery, FaultList warnings)
    {
        if (watch.IsWarning)
        {
            warnings.Raise(rule.Fault, battery.NodeId, FaultOf(rule.Fault, battery.NodeId, watch.Value).Detail);
        }

        // A pack that has cut itself off is out of harm's way.
        Flow stopped = watch.Stopped & ~battery.CutOff;
        _lastingStopsByNode[battery.NodeId] |= rule.Fault.IsUndervoltage ? Flow.None : stopped;
        if (rule.Fault == Fault.ChargeUndertemperature)
        {
            StopsForCold = StopsForCold.And(stopped, rule.LimitCode, battery.NodeId);
        }
        else if (stopped != Flow.None)
        {
            Stops = Stops.And(stopped, rule.LimitCode, battery.NodeId);
        }
    }

    private void ReportAlarm(ActiveRule rule, RuleWatch watch, RuleWatch? lowCell, int nodeId, FaultList alarms)
    {
        ActiveFault alarm =
            lowCell is null ? FaultOf(rule.Fault, nodeId, watch.Value) : FaultOf(Fault.CellUndervoltage, nodeId, lowCell.Value);
        alarms.Raise(alarm.Fault, nodeId, alarm.Detail);
        Harmful |= alarm.Fault.HarmfulFlow;
        if (rule.Latches && lowCell is null)
        {
            latches.Latch(alarm);
        }
    }
}
