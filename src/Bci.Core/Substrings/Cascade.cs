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

    // Whatever bank.missing_after_s allows, a string that has been silent this long has opened.
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(3);

    private readonly TimeSpan?[] _connectedSince = new TimeSpan?[strings.Count];
    private readonly LocalBus _bus = new(strings.Count, start);
    private readonly StringValues[] _values = new StringValues[strings.Count];
    private Redundancy _redundancy;

    /// <summary>By ascending node id.</summary>
    public ReadOnlySpan<StringValues> Strings => _values;

    /// <summary>A new object each time that a string joins or leaves.</summary>
    public Bank Bank { get; private set; } = BankOf([], series: 1);

    public bool IsOperational => _redundancy.IsOperational;

    public int PresentCount { get; private set; }

    public void Reset()
    {
        _redundancy.Reset();
        _bus.ForgetWelds();
    }

    /// <summary>It takes effect at the next look.</summary>
    public Verdict Request(int index, bool connect, TimeSpan now) => VerdictOf(strings[index].NodeId, _bus.Request(index, connect, now));

    public void Look(Settings settings, bool isLive, FaultBoard alarms, FaultBoard warnings, TimeSpan now)
    {
        int series = (int)settings[SettingTable.Series];
        _bus.SafeDifference = Voltage.FromVolts(settings[SettingTable.SafeDelta] * series);
        for (int i = 0; i < strings.Count; i++)
        {
            strings[i].BatteriesInSeries = series;
            StringReport report = Hear(strings[i], _bus.Slots[i].Phase, settings, alarms, warnings, now);
            _connectedSince[i] = report.IsConnected ? _connectedSince[i] ?? now : null;

            // The 0 A that it sent while it was open must not become the bank's limits.
            bool hasLimits = (strings[i].ChargeRequest.At(now) > Current.Zero && strings[i].DischargeLimit.At(now) > Current.Zero) || now - _connectedSince[i] >= LocalBus.Settling;
            _bus.Reports[i] = report with { IsConnected = report.IsConnected && (hasLimits || _bus.Slots[i].Phase != StringPhase.Closing) };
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
        TimeSpan lifetime = settings.Seconds(SettingTable.MissingAfter);
        bool isSilent = heard.StringStatus.FreshUntil != default && now - (heard.StringStatus.FreshUntil - lifetime) >= LongestSilence;
        if (isSilent || heard.StringStatus.At(now) is not { } status || heard.AlarmBits.At(now) is not { } alarm)
        {
            alarms.RaiseIf(heard.LackingObject != 0, Fault.BatteryOnControllerBus, heard.NodeId);
            warnings.RaiseIf(heard.LackingObject == 0 && (isSilent || now >= heard.MissingAt), Fault.StringMissing, heard.NodeId);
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
        return new StringReport(heard.Voltage.At(now), trouble, status.IsClosed, status.IsConnected, freshUntil - lifetime);
    }

    public static Verdict VerdictOf(int nodeId, StringRefusal refusal) => new(NodeId: nodeId, Refusal: refusal switch
    {
        StringRefusal.Alarm => Refusal.StringAlarm,
        StringRefusal.VoltageDifference => Refusal.VoltageDifference,
        StringRefusal.NoCommunication => Refusal.NoCommunication,
        _ => Refusal.None,
    });
}
