using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Core.Switching;

namespace Bci.Core.Substrings;

/// <summary>A controller's strings. Each is read like a battery, and those that are connected make up the bank.</summary>
internal sealed class Cascade(IReadOnlyList<Battery> strings, IEventSink events, TimeSpan start)
{
    private readonly TimeSpan?[] _connectedSince = new TimeSpan?[strings.Count];
    private readonly LocalBus _bus = new(strings.Count, start);
    private readonly StringValues[] _values = new StringValues[strings.Count];
    private readonly StuckStringWatch[] _stuck = [.. strings.Select(each => new StuckStringWatch(each))];
    private Redundancy _redundancy;

    /// <summary>By ascending node id.</summary>
    public ReadOnlySpan<StringValues> Strings => _values;

    /// <summary>A new object each time that a string joins or leaves.</summary>
    public Bank Bank { get; private set; } = BankOf([], series: 1);

    public bool IsOperational => _redundancy.IsOperational;

    public int PresentCount { get; private set; }

    /// <summary>The directions that would harm a string which cannot open.</summary>
    public Stops Stops { get; private set; }

    public bool MayBeClosed(int index) => _bus.Slots[index] is { ClosedAtVoltage: not null } or { WasLeftClosed: true };

    /// <summary>An earlier process last knew this string to be closed.</summary>
    public void RecallClosed(int nodeId)
    {
        for (int i = 0; i < strings.Count; i++)
        {
            _bus.Slots[i].WasLeftClosed |= strings[i].NodeId == nodeId;
        }
    }

    /// <summary>For a replay: the recorded controller has taken this string as connected.</summary>
    public void FollowJoin(int index, TimeSpan now)
    {
        _bus.Slots[index].Phase = StringPhase.Connected;
        _bus.Slots[index].Since = now;
    }

    /// <summary>It is given for any alarm, so it does not vouch that a silent string is open.</summary>
    public void Reset()
    {
        _redundancy.Reset();
        for (int i = 0; i < strings.Count; i++)
        {
            _bus.ForgetWeld(i);
            _stuck[i].Reset();
        }
    }

    /// <summary>It takes effect at the next evaluation.</summary>
    public CommandResult Request(int index, bool connect, TimeSpan now)
    {
        StringRefusal refusal = _bus.Request(index, connect, now);
        return ResultOf(strings[index].NodeId, refusal, FindHolder(index, refusal));
    }

    public void Evaluate(Settings settings, bool isLive, FaultList alarms, FaultList warnings, TimeSpan now)
    {
        int series = (int)settings[SettingTable.Series];
        _bus.SafeDifference = Voltage.FromVolts(settings[SettingTable.SafeDelta] * series);
        for (int i = 0; i < strings.Count; i++)
        {
            strings[i].BatteriesInSeries = series;
            StringReport report = StringAssessment.Of(strings[i], _bus.Slots[i].Phase, alarms, warnings, now);
            _bus.Reports[i] = report with { IsConnected = CountsAsConnected(i, report, now) };
        }

        FollowVoltageOfBus();
        _bus.Step(now);
        ProtectStuckStrings(settings, alarms, now);
        bool haveMembersChanged = UpdateValues(settings, now);
        if (haveMembersChanged || Bank.BatteriesInSeries != series)
        {
            Bank = BankOf([.. strings.Where(IsConnected)], series);
        }

        int connected = Bank.Batteries.Length;
        bool areTooFew = _redundancy.Step(connected, (int)settings[SettingTable.MinimumStrings], isLive);
        alarms.RaiseIf(areTooFew, Fault.TooFewStrings, detail: connected);
    }

    private bool IsConnected(Battery each, int index) => _values[index].Phase == StringPhase.Connected;

    private static Bank BankOf(Battery[] connected, int series)
    {
        var layout = new Layout([.. connected.Select(each => each.NodeId)], Series: 1, connected.Length);
        return new Bank(layout, connected) { IsOfStrings = true, BatteriesInSeries = series };
    }

    public static CommandResult ResultOf(int nodeId, StringRefusal refusal, int? heldBy = null)
    {
        Refusal reason = refusal switch
        {
            StringRefusal.Alarm => Refusal.StringAlarm,
            StringRefusal.VoltageDifference => Refusal.VoltageDifference,
            StringRefusal.NoCommunication => Refusal.NoCommunication,
            _ => Refusal.None,
        };
        ActiveFault? cause = heldBy is { } silent ? new ActiveFault(Fault.StringMissing, silent) : null;
        return new(reason, cause, nodeId);
    }

    /// <summary>The controller's part of resetting one string, which also takes it off the local bus.</summary>
    public CommandResult ResetString(int index, TimeSpan now)
    {
        _bus.Vouch(index);
        return Request(index, connect: false, now);
    }

    /// <summary>The node id of the silent string that this refusal comes from, if any.</summary>
    private int? FindHolder(int index, StringRefusal refusal)
    {
        if (refusal is StringRefusal.None or StringRefusal.Alarm)
        {
            return null;
        }

        if (!_bus.Reports[index].IsHeard)
        {
            return MayBeClosed(index) ? strings[index].NodeId : null;
        }

        // A connected string tells the voltage of the bus, so a silent one is no reason then.
        if (_bus.IsAnyConnected)
        {
            return null;
        }

        for (int other = 0; other < strings.Count; other++)
        {
            if (MayBeClosed(other) && !_bus.Reports[other].IsHeard)
            {
                return strings[other].NodeId;
            }
        }

        return null;
    }

    /// <summary>It is forgotten once the bus is known to be empty.</summary>
    private void FollowVoltageOfBus()
    {
        bool mayBeHeld = false;
        for (int i = 0; i < strings.Count; i++)
        {
            mayBeHeld |= MayBeClosed(i);
            if (_bus.Reports[i] is { IsConnected: true, Voltage: { } voltage })
            {
                _bus.LastVoltage = voltage;
            }
        }

        if (!mayBeHeld)
        {
            _bus.LastVoltage = null;
        }
    }

    /// <summary>The 0 A that a string sent while it was open must not become the bank's limits.</summary>
    private bool CountsAsConnected(int index, in StringReport report, TimeSpan now)
    {
        _connectedSince[index] = report.IsConnected ? _connectedSince[index] ?? now : null;
        bool hasLimits =
            strings[index].ChargeRequest.At(now) > Current.Zero && strings[index].DischargeLimit.At(now) > Current.Zero;
        bool hasSettled = now - _connectedSince[index] >= LocalBus.Settling;
        return report.IsConnected && (hasLimits || hasSettled || _bus.Slots[index].Phase != StringPhase.Closing);
    }

    /// <summary>True when a string has joined or left.</summary>
    private bool UpdateValues(Settings settings, TimeSpan now)
    {
        bool haveMembersChanged = false;
        PresentCount = 0;
        for (int i = 0; i < strings.Count; i++)
        {
            StringRefusal refusal = _bus.WhyNotConnect(i);
            var values = new StringValues(new BatteryValues(strings[i], settings, now), _bus.Slots[i].Phase, refusal)
            {
                HeldBy = FindHolder(i, refusal),
            };
            if (values.State != _values[i].State)
            {
                haveMembersChanged |= values.Phase == StringPhase.Connected || _values[i].Phase == StringPhase.Connected;
                CommandResult result = ResultOf(strings[i].NodeId, values.Refusal);
                events.Record(new BankEvent(now, EventKind.StringChanged) { Count = values.State, Result = result });
            }

            _values[i] = values;
            PresentCount += values.Values.IsPresent ? 1 : 0;
        }

        return haveMembersChanged;
    }

    private void ProtectStuckStrings(Settings settings, FaultList alarms, TimeSpan now)
    {
        double defaultAh = settings[SettingTable.Capacity];
        double? othersCRate = Bank.Values.Current?.Amperes / (Bank.Values.Capacity?.AmpereHours ?? defaultAh);
        Stops = default;
        for (int i = 0; i < strings.Count; i++)
        {
            double? cRate = _values[i].Values.Current?.Amperes / (_values[i].Values.Capacity?.AmpereHours ?? defaultAh);
            _stuck[i].Update(_bus.Slots[i].IsWelded, cRate ?? othersCRate, now);
            Stops = Stops.And(_stuck[i].Harmful, LimitCode.StringCannotOpen, strings[i].NodeId);
            alarms.RaiseIf(_stuck[i].MustIsolate, Fault.StringCannotOpen, strings[i].NodeId);
        }

        // The other strings would go on charging it, or drawing on it.
        for (int i = 0; i < strings.Count && alarms.Has(Fault.StringCannotOpen); i++)
        {
            _bus.Request(i, connect: false, now);
        }
    }
}
