namespace Bci.Core;

/// <summary>One string, for those who look on.</summary>
internal readonly record struct StringValues(BatteryValues Values, StringPhase Phase, StringRefusal Refusal)
{
    /// <summary>As object 0x3301 has it.</summary>
    public int State => Phase switch { StringPhase.Disconnected => 0, StringPhase.Connected => 2, _ => 1 };
}

/// <summary>A controller's strings. Each is read like a battery, and those that are connected make up the bank.</summary>
internal sealed class Cascade(IReadOnlyList<Battery> strings, IEventSink events, TimeSpan start)
{
    public const int MostStrings = 64;

    private readonly LocalBus _bus = new(strings.Count, start);
    private readonly StringValues[] _values = new StringValues[strings.Count];
    private Redundancy _redundancy;

    /// <summary>By ascending node id.</summary>
    public ReadOnlySpan<StringValues> Strings => _values;

    /// <summary>A new object each time that a string joins or leaves.</summary>
    public Bank Bank { get; private set; } = BankOf([], series: 1);

    public bool IsOperational => _redundancy.IsOperational;

    public int PresentCount { get; private set; }

    public void Reset() => _redundancy.Reset();

    /// <summary>It takes effect at the next look.</summary>
    public Verdict Request(int index, bool connect, TimeSpan now) => VerdictOf(strings[index].NodeId, _bus.Request(index, connect, now));

    public void Look(Settings settings, bool isLive, FaultBoard alarms, FaultBoard warnings, TimeSpan now)
    {
        int series = (int)settings[SettingTable.Series];
        _bus.SafeDifference = Voltage.FromVolts(settings[SettingTable.SafeDelta] * series);
        for (int i = 0; i < strings.Count; i++)
        {
            strings[i].BatteriesInSeries = series;
            _bus.Reports[i] = Hear(strings[i], _bus.Slots[i].Phase, settings, alarms, warnings, now);
        }

        _bus.Step(now);
        bool hasChanged = Bank.BatteriesInSeries != series;
        PresentCount = 0;
        for (int i = 0; i < strings.Count; i++)
        {
            var values = new StringValues(new BatteryValues(strings[i], settings, now), _bus.Slots[i].Phase, _bus.WhyNotConnect(i));
            if (values.State != _values[i].State)
            {
                hasChanged |= values.Phase == StringPhase.Connected || _values[i].Phase == StringPhase.Connected;
                events.Record(new BankEvent(now, EventKind.StringChanged) { Count = values.State, Verdict = VerdictOf(strings[i].NodeId, values.Refusal) });
            }

            _values[i] = values;
            PresentCount += values.Values.IsPresent ? 1 : 0;
        }

        Bank = hasChanged ? BankOf([.. strings.Where(IsConnected)], series) : Bank;
        alarms.RaiseIf(_redundancy.Step(Bank.Batteries.Length, (int)settings[SettingTable.MinimumStrings], isLive), Fault.TooFewStrings, detail: Bank.Batteries.Length);
    }

    private bool IsConnected(Battery each, int index) => _values[index].Phase == StringPhase.Connected;

    private static Bank BankOf(Battery[] connected, int series) =>
        new(new Layout([.. connected.Select(each => each.NodeId)], Series: 1, connected.Length), connected) { IsOfStrings = true, BatteriesInSeries = series };

    private static StringReport Hear(Battery heard, StringPhase phase, Settings settings, FaultBoard alarms, FaultBoard warnings, TimeSpan now)
    {
        if (heard.StringStatus.At(now) is not { } status || heard.AlarmBits.At(now) is not { } alarm)
        {
            alarms.RaiseIf(heard.LackingObject != 0, Fault.BatteryOnControllerBus, heard.NodeId);
            warnings.RaiseIf(heard.LackingObject == 0 && now >= heard.MissingAt, Fault.StringMissing, heard.NodeId);
            return new StringReport(null, StringRefusal.NoCommunication, IsClosed: false, IsConnected: false, HeardAt: TimeSpan.MinValue);
        }

        bool isWrong = heard.IsDuplicate || status.Mode != Mode.String || status.Series != heard.BatteriesInSeries;
        alarms.RaiseIf(isWrong, heard.IsDuplicate ? Fault.DuplicateNodeId : status.Mode != Mode.String ? Fault.NotAString : Fault.StringSeriesMismatch, heard.NodeId, status.Series);
        warnings.RaiseIf(heard.Condition != BatteryCondition.Healthy && !isWrong, Fault.StringAlarm, heard.NodeId, alarm);
        heard.HasHeater = status.HasHeater;

        // What only keeps a string from closing is no reason to open one.
        bool isOpen = phase < StringPhase.Closing;
        StringRefusal trouble = isWrong || heard.Condition != BatteryCondition.Healthy || (isOpen && !status.MayClose) ? StringRefusal.Alarm
            : !heard.IsPresent(now) || (isOpen && !heard.IsVerified) ? StringRefusal.NoCommunication
            : StringRefusal.None;
        TimeSpan freshUntil = heard.Voltage.At(now) is not null && heard.Voltage.FreshUntil < heard.StringStatus.FreshUntil ? heard.Voltage.FreshUntil : heard.StringStatus.FreshUntil;
        return new StringReport(heard.Voltage.At(now), trouble, status.IsClosed, status.IsConnected, freshUntil - settings.Seconds(SettingTable.MissingAfter));
    }

    public static Verdict VerdictOf(int nodeId, StringRefusal refusal) => new(NodeId: nodeId, Refusal: refusal switch
    {
        StringRefusal.Alarm => Refusal.StringAlarm,
        StringRefusal.VoltageDifference => Refusal.VoltageDifference,
        StringRefusal.NoCommunication => Refusal.NoCommunication,
        _ => Refusal.None,
    });
}
