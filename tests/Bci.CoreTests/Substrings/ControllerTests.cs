using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Core.Substrings;
using Bci.Core.Switching;
using Bci.CoreTests.Support;

namespace Bci.CoreTests.Substrings;

/// <summary>A controller's view of strings 1 and 2, each of four batteries.</summary>
public class ControllerTests : IEventSink
{
    private static readonly StringStatus Ready = new(
        Mode.String,
        4,
        isConnected: false,
        isClosed: false,
        mayClose: true,
        hasHeater: true,
        mayHeat: true);
    private static readonly StringStatus Connected = new(
        Mode.String,
        4,
        isConnected: true,
        isClosed: true,
        mayClose: false,
        hasHeater: false,
        mayHeat: false);

    private readonly Battery[] _strings =
    [
        .. Enumerable
            .Range(1, 2)
            .Select(nodeId => new Battery(nodeId, measuresCurrent: true, expectedBy: TimeSpan.FromSeconds(3))),
    ];
    private readonly StringStatus?[] _says = [Ready, Ready];
    private readonly FaultList _alarms = new(holdsAlarms: true);
    private readonly FaultList _warnings = new(holdsAlarms: false);
    private readonly List<string> _events = [];
    private readonly Cascade _cascade;
    private Settings _settings = Given.Settings(("bank.series", 4), ("substrings.minimum", 2));
    private Action<Battery> _spoilSecond;
    private TimeSpan _now;

    public ControllerTests() => _cascade = new Cascade(_strings, this, TimeSpan.Zero);

    [Fact]
    public void The_status_word_has_the_documented_bits()
    {
        Assert.Equal((0x472u, 0x40Eu), (Ready.Bits, Connected.Bits));
        Assert.All([Ready, Connected], status =>
            Assert.Equal(
                status,
                new StringStatus(
                    status.Mode,
                    status.Series,
                    status.IsConnected,
                    status.IsClosed,
                    status.MayClose,
                    status.HasHeater,
                    status.MayHeat)));
    }

    [Fact]
    public void The_bank_is_the_connected_strings_and_changes_only_when_one_joins_or_leaves()
    {
        After(5);
        Assert.Equal(
            (2, 4, true, true),
            (_cascade.PresentCount, _cascade.Bank.BatteriesInSeries, _cascade.Bank.IsOfStrings, _strings[0].HasHeater));
        Bank before = _cascade.Bank;
        _cascade.Request(1, connect: true, _now);
        After(0.1);
        Assert.Same(before, _cascade.Bank);

        Connect(1);
        Assert.Equal([2], _cascade.Bank.Layout.NodeIds);
        _cascade.Request(1, connect: false, _now);
        Assert.Equal((0, 0), (After(0.1), _cascade.Bank.Batteries.Length));
        Assert.Equal(["2 is 1", "2 is 2", "2 is 0"], _events);
    }

    [Theory]
    [InlineData(0, 0, 1)]
    [InlineData(10, 0, 1)]
    [InlineData(0, 10, 1)]
    [InlineData(10, 10, 2)]
    public void A_string_counts_once_it_has_sent_limits_or_had_the_time_to(
        double request,
        double dischargeLimit,
        int stateAtOnce)
    {
        _spoilSecond = second =>
            (second.ChargeRequest, second.DischargeLimit) = (
                new(Current.FromAmperes(request), _now, TimeSpan.MaxValue),
                new(Current.FromAmperes(dischargeLimit), _now, TimeSpan.MaxValue));
        After(5);
        _cascade.Request(1, connect: true, _now);
        After(2);
        _says[1] = Connected;

        Assert.Equal([stateAtOnce, stateAtOnce, 2], [After(0.1), After(1.199), After(0.001)]);
    }

    [Theory]
    [InlineData(53, "None")]
    [InlineData(53.001, "VoltageDifference")]
    public void The_safe_difference_is_for_each_battery_in_series(double volts, string refusal)
    {
        _spoilSecond = second => second.Measured(_now, volts);
        Connect(0);

        Assert.Equal(new CommandResult(Enum.Parse<Refusal>(refusal), NodeId: 2), _cascade.Request(1, connect: true, _now));
    }

    [Fact]
    public void A_voltage_that_is_older_than_the_status_counts_by_its_own_age()
    {
        _spoilSecond = second =>
            second.Voltage = new(Voltage.FromVolts(52), _now - TimeSpan.FromSeconds(1), _now + TimeSpan.FromSeconds(2));
        After(5);
        _cascade.Request(1, connect: true, _now);
        After(2.199);
        Assert.Equal(StringPhase.Requested, _cascade.Strings[1].Phase);
        After(0.001);
        Assert.Equal(StringPhase.Closing, _cascade.Strings[1].Phase);
    }

    [Fact]
    public void A_status_that_is_older_than_the_voltage_does_so_too()
    {
        _spoilSecond = second =>
            second.Voltage = new(Voltage.FromVolts(52), _now + TimeSpan.FromSeconds(2), _now + TimeSpan.FromSeconds(5));
        After(5);
        _cascade.Request(1, connect: true, _now);
        After(1.199);

        Assert.Equal(StringPhase.Requested, _cascade.Strings[1].Phase);
    }

    [Fact]
    public void Two_strings_that_leave_together_both_leave_the_bank()
    {
        Connect(0);
        Connect(1);
        _says[0] = _says[1] = Ready;

        Assert.Equal((0, 0), (After(0.1), _cascade.Bank.Batteries.Length));
    }

    [Fact]
    public void Each_trouble_has_its_refusal_and_its_fault_and_only_some_take_a_connected_string_off()
    {
        (Action<Battery> Spoil, string Outcome)[] troubles =
        [
            (second => second.IsDuplicate = true, "StringAlarm, leaves: DuplicateNodeId 2 4/"),
            (second => Say(second, bits => bits ^ 3), "StringAlarm, leaves: /NotAString 2 4"),
            (
                second => (second.Condition, _) = (BatteryCondition.Alarm, Say(second, bits => bits + 0x100)),
                "StringAlarm, leaves: /StringSeriesMismatch 2 5"),
            (second => second.Condition = BatteryCondition.Undervoltage, "StringAlarm, leaves: /StringAlarm 2"),
            (second => Say(second, bits => bits & ~16u), "StringAlarm, stays: /"),
            (second => second.IsVerified = false, "NoCommunication, stays: /"),
            (second => second.Current = default, "NoCommunication, leaves: /"),
            (second => second.AlarmBits = default, "NoCommunication, leaves: /StringMissing 2"),
            (
                second => (second.StringStatus, second.AlarmBits, second.LackingObject) = (default, default, 0x3311),
                "NoCommunication, leaves: BatteryOnControllerBus 2/"),
            (second => second.StringStatus = default, "NoCommunication, leaves: /"),
        ];
        Assert.All(troubles, blocker =>
        {
            ControllerTests open = new() { _spoilSecond = blocker.Spoil };
            ControllerTests connected = new();
            open.After(5);
            connected.Connect(1);
            connected._spoilSecond = blocker.Spoil;
            Assert.Equal(
                blocker.Outcome,
                $"{open._cascade.Request(1, true, open._now).Refusal}, "
                    + $"{(connected.After(0.1) == 2 ? "stays" : "leaves")}: "
                    + $"{open._alarms.Describe()}/{open._warnings.Describe()}");
        });

        static object Say(Battery heard, Func<uint, uint> change) =>
            heard.StringStatus = heard.StringStatus with { Last = new(change(heard.StringStatus.Last.Value.Bits)) };
    }

    [Fact]
    public void A_string_is_missing_after_3_s_of_silence_whatever_the_setting()
    {
        _settings = Given.Settings(("bank.series", 4), ("bank.missing_after_s", 10));
        _says[1] = null;
        Assert.Equal((0, "", 1), (After(2.999), _warnings.Describe(), _cascade.PresentCount));
        Assert.Equal((0, "StringMissing 2"), (After(0.001), _warnings.Describe()));

        _says[1] = Ready;
        _spoilSecond = second => second.Measured(TimeSpan.FromHours(1), volts: 52);
        Connect(1);
        _says[1] = null;
        Assert.Equal((2, 0, "StringMissing 2"), (After(2.999), After(0.001), _warnings.Describe()));
    }

    [Fact]
    public void Too_few_strings_are_an_alarm_and_Reset_ends_that_and_forgets_a_weld()
    {
        Connect(0);
        Connect(1);
        _says[1] = new(Connected.Bits & ~4u);
        _spoilSecond = second => second.Condition = BatteryCondition.Alarm;
        After(0.1, isLive: true);
        _says[1] = null;
        After(10);
        _cascade.Request(0, connect: true, _now);
        Assert.Equal(("TooFewStrings 0 1", true), (_alarms.Describe(), _cascade.IsOperational));

        _cascade.Reset();
        After(0.1);
        Assert.Equal(("", false), (_alarms.Describe(), _cascade.IsOperational));
        _says[0] = Ready;
        _ = _cascade.Request(0, connect: false, _now);
        After(10);
        Assert.True(_cascade.Request(0, connect: true, _now).IsAccepted);
    }

    void IEventSink.Record(in BankEvent happened) => _events.Add($"{happened.Result.NodeId} is {happened.Count}");

    [Fact]
    public void An_empty_string_may_connect_only_alone()
    {
        _spoilSecond = second => (second.Condition, second.AlarmBits) = (BatteryCondition.Alarm, Given.Fresh<uint>(0x20B));
        Connect(0);
        Assert.Equal(Refusal.StringAlarm, _cascade.Request(1, connect: true, _now).Refusal);

        _says[0] = Ready;
        After(1);
        _cascade.Request(0, connect: false, _now);
        After(5);
        Assert.True(_cascade.Request(1, connect: true, _now).IsAccepted);
        After(1.5);
        Assert.Equal(Refusal.StringAlarm, _cascade.Request(0, connect: true, _now).Refusal);
    }

    [Fact]
    public void A_string_that_fell_silent_while_closed_holds_its_voltage_until_it_is_reset_by_name()
    {
        Connect(0);
        _says[0] = null;
        _spoilSecond = second => second.Measured(_now, volts: 54);
        After(4);
        After(60);
        Assert.Equal(Refusal.VoltageDifference, _cascade.Request(1, connect: true, _now).Refusal);

        _cascade.Reset();
        Assert.Equal(Refusal.VoltageDifference, _cascade.Request(1, connect: true, _now).Refusal);

        _cascade.ResetString(0, _now);
        Assert.True(_cascade.Request(1, connect: true, _now).IsAccepted);
    }

    [Fact]
    public void A_stuck_string_stops_the_flow_and_then_takes_the_others_off()
    {
        Connect(0);
        Connect(1);
        _says[1] = new(Connected.Bits & ~4u);
        _spoilSecond = second => second.Measured(_now, volts: 52, amperes: 5).Condition = BatteryCondition.Alarm;
        Array.ForEach([0.1, 0.1, 9], seconds => After(seconds));
        Assert.Equal((Flow.Both, "", 2), (_cascade.Stops.Flow, _alarms.Describe(), _cascade.Strings[0].State));

        After(1);
        Assert.Equal(("StringCannotOpen 2", 0), (_alarms.Describe(), _cascade.Strings[0].State));
        _cascade.Reset();
        After(1);
        Assert.Equal("", _alarms.Describe());
    }

    /// <summary>Returns the state of the second string.</summary>
    private int After(double seconds, bool isLive = false)
    {
        _now += TimeSpan.FromMilliseconds(Math.Round(seconds * 1000));
        foreach ((Battery heard, StringStatus? status) in _strings.Zip(_says).Where(each => each.Second is not null))
        {
            heard.Measured(_now, volts: 52).StringStatus = new(
                status,
                _now,
                _now + _settings.Seconds(SettingTable.MissingAfter));
        }

        _spoilSecond?.Invoke(_strings[1]);
        _alarms.Clear();
        _warnings.Clear();
        _cascade.Evaluate(_settings, isLive, _alarms, _warnings, _now);
        return _cascade.Strings[1].State;
    }

    private void Connect(int index)
    {
        After(5);
        _cascade.Request(index, connect: true, _now);
        After(1.5);
        _says[index] = Connected;
        Array.ForEach([0.1, 1.2], seconds => After(seconds));
        Assert.Equal(StringPhase.Connected, _cascade.Strings[index].Phase);
    }
}
