using Bci.Core.Quantities;
using Bci.Core.Substrings;
using static Bci.Core.Substrings.StringRefusal;

namespace Bci.CoreTests.Substrings;

/// <summary>
/// Three strings at 50 V, which may be 1 V apart. Their phases are shown by their first letters: Disconnected, Requested,
/// closing, Connected.
/// </summary>
public class LocalBusTests
{
    private static readonly StringReport Open = new(Voltage.FromVolts(50), None, IsClosed: false, IsConnected: false, default);
    private static readonly StringReport Closed = Open with { IsClosed = true, IsConnected = true };
    private static readonly StringReport Silent = new(
        null,
        NoCommunication,
        IsClosed: false,
        IsConnected: false,
        TimeSpan.MinValue);
    private static readonly StringReport Welded = Open with { IsClosed = true, Blocker = Alarm };

    private readonly LocalBus _bus = new(3, TimeSpan.Zero) { SafeDifference = Voltage.FromVolts(1) };
    private readonly StringReport[] _says = [Open, Open, Open];
    private readonly double[] _lagSeconds = [0, 0, 0];
    private TimeSpan _now;

    [Fact]
    public void A_string_closes_only_on_request_after_settling_and_is_connected_by_a_later_report()
    {
        Assert.Equal(["DDD", "RDD", "RDD", "cDD"], [After(10), Ask(0), After(1.199), After(0.001)]);
        _says[0] = Closed;
        Assert.Equal(["cDD", "CDD", "CDD", "CDD", "DDD"], [After(0), After(0.001), After(1000), Ask(0), Ask(0, connect: false)]);
    }

    [Fact]
    public void A_repeated_request_does_not_wait_afresh_and_a_string_that_does_not_connect_is_given_up_after_3_s() =>
        Assert.Equal(
            ["DDD", "RDD", "RDD", "RDD", "cDD", "cDD", "DDD"],
            [After(10), Ask(0), After(1), Ask(0), After(0.2), After(2.999), After(0.001)]);

    [Fact]
    public void Two_requests_go_one_after_the_other_with_voltages_from_after_the_first_has_joined()
    {
        Assert.Equal(["DDD", "RDD", "RRD", "cRD", "cRD"], [After(10), Ask(0), Ask(1), After(1.2), After(2)]);
        _says[0] = Closed;
        Assert.Equal(["CRD", "CRD"], [After(0.1), After(1.199)]);
        _lagSeconds[0] = 0.5;
        Assert.Equal(["CRD", "CRD", "CcD"], [After(0.001), After(0.499), After(0.001)]);
    }

    [Fact]
    public void Only_the_connected_and_the_joining_string_must_be_fresh()
    {
        Connect(0);
        _lagSeconds[1] = 1;
        _lagSeconds[2] = 2;
        Assert.Equal(
            ["CDD", "CRD", "CRD", "CRD", "CRD", "CcD"],
            [After(10), Ask(1), After(1), Ask(2, connect: false), After(1.199), After(0.001)]);
    }

    [Theory]
    [InlineData(51, "None")]
    [InlineData(49, "None")]
    [InlineData(51.001, "VoltageDifference")]
    [InlineData(48.999, "VoltageDifference")]
    public void The_safe_difference_counts_either_way_but_only_against_strings_that_may_be_on_the_bus(
        double volts,
        string refusal)
    {
        _says[1] = Open with { Voltage = Voltage.FromVolts(volts) };
        _says[2] = Open with { Voltage = Voltage.FromVolts(10) };
        Connect(0);

        Assert.Equal((refusal, refusal == "None" ? "CRD" : "CDD"), ($"{_bus.Request(1, connect: true, _now)}", Phases));
        Assert.Equal(None, _bus.Request(1, connect: false, _now));
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(1.3)]
    public void A_string_that_drifts_after_its_request_or_while_closing_is_dropped(double seconds)
    {
        Connect(0);
        Ask(1);
        After(seconds);
        _says[1] = Open with { Voltage = Voltage.FromVolts(52) };

        Assert.Equal("CDD", After(0));
    }

    [Fact]
    public void A_connected_string_leaves_for_its_own_trouble_but_not_for_a_difference()
    {
        Connect(0);
        Connect(1);
        Connect(2);
        _says[0] = Closed with { Voltage = Voltage.FromVolts(60) };
        Assert.Equal(("CCC", None), (After(1), _bus.WhyNotConnect(0)));

        _says[1] = Closed with { Blocker = Alarm };
        _says[2] = Open;
        Assert.Equal(("CDD", Alarm), (After(0), _bus.WhyNotConnect(1)));
    }

    [Fact]
    public void A_string_that_has_left_holds_the_others_back_until_it_is_known_to_be_open()
    {
        Connect(0);
        Assert.Equal(["CRD", "DRD", "DRD"], [Ask(1), Ask(0, connect: false), After(10)]);
        _says[0] = Open;
        Assert.Equal(["DRD", "DRD", "DcD"], [After(0), After(1.199), After(0.001)]);

        _says[2] = Open with { IsClosed = true };
        Assert.Equal("DDD", After(0.001));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(60)]
    public void Beside_a_connected_string_none_joins_for_4_s_after_another_is_first_heard_open(double silentSeconds)
    {
        Connect(0);
        Connect(1);
        _says[1] = Silent;
        After(0);
        Assert.Equal(["CDD", "CDR"], [After(silentSeconds), Ask(2)]);

        _says[1] = Open;
        Assert.Equal(["CDR", "CDR", "CDc"], [After(0), After(4.099), After(0.001)]);
    }

    [Fact]
    public void A_request_that_never_gets_its_turn_ends_after_three_minutes()
    {
        _says[1] = Open with { IsClosed = true };

        Assert.Equal(["DDD", "RDD", "RDD", "DDD"], [After(10), Ask(0), After(179.999), After(0.001)]);
    }

    [Fact]
    public void A_silent_string_may_hold_the_bus_until_its_own_patience_has_run_out_also_from_the_start()
    {
        _says[0] = Silent;
        After(4.099);
        Assert.Equal(NoCommunication, _bus.WhyNotConnect(1));
        After(0.001);
        Assert.Equal(None, _bus.WhyNotConnect(1));
    }

    [Fact]
    public void A_connected_string_tells_the_voltage_of_a_bus_that_a_silent_one_may_hold()
    {
        Connect(0);
        Connect(1);
        _says[0] = Silent;
        Assert.Equal(("DCD", None), (After(0.1), _bus.WhyNotConnect(2)));

        Ask(1, connect: false);
        Assert.Equal(NoCommunication, _bus.WhyNotConnect(2));
    }

    [Fact]
    public void Two_strings_that_are_silent_or_moving_do_not_cancel_out()
    {
        _says[0] = Silent;
        _says[1] = Silent;
        After(1);
        Assert.Equal(NoCommunication, _bus.WhyNotConnect(2));

        _says[0] = _says[1] = Open with { IsClosed = true };
        Assert.Equal(["DDD", "DDR", "DDR"], [After(10), Ask(2), After(10)]);
    }

    [Fact]
    public void Two_connected_strings_tell_the_voltage_as_well_as_one()
    {
        var bus = new LocalBus(4, default) { SafeDifference = Voltage.FromVolts(1) };
        new[] { Closed, Closed, Silent, Open }.CopyTo(bus.Reports, 0);
        bus.Slots[0].Phase = bus.Slots[1].Phase = StringPhase.Connected;

        Assert.Equal(None, bus.WhyNotConnect(3));
    }

    [Fact]
    public void A_later_request_does_not_hold_back_an_earlier_one() =>
        Assert.Equal(["DDD", "RDD", "RDD", "RRD", "cRD"], [After(10), Ask(0), After(1), Ask(1), After(0.2)]);

    [Fact]
    public void A_weld_bars_the_others_through_silence_until_the_string_is_heard_open_or_a_person_vouches()
    {
        StringReport[] reports =
        [
            Welded,
            Silent,
            Open,
            Welded with
            {
                IsConnected = true,
            },
            Welded with
            {
                IsClosed = false,
            },
            Welded with
            {
                Blocker = None,
            },
            Welded,
            Silent,
        ];
        Assert.Equal(
            [Alarm, Alarm, None, None, None, None, Alarm, Alarm],
            reports.Select(report =>
            {
                _says[0] = report;
                After(60);
                return _bus.WhyNotConnect(1);
            }));

        _bus.Vouch(0);
        After(1);
        Assert.Equal(NoCommunication, _bus.WhyNotConnect(1));
        After(4);
        Assert.Equal(None, _bus.WhyNotConnect(1));
    }

    [Fact]
    public void Redundancy_trips_at_none_and_once_operational_below_the_minimum_until_there_are_enough_or_none()
    {
        var redundancy = new Redundancy();
        (int Connected, bool IsLive)[] steps =
        [
            (0, false),
            (1, true),
            (0, true),
            (0, false),
            (2, true),
            (1, true),
            (1, false),
            (2, false),
            (1, false),
            (2, true),
            (1, true),
        ];
        Assert.Equal(
            "startup startup startup! startup operational operational! operational! operational startup "
                + "operational operational!",
            string.Join(' ', steps.Select(Step)));

        Assert.Equal(["operational", "operational", "operational!"], [Step((2, false)), Step((2, true)), Step((1, true))]);
        redundancy.Reset();
        Assert.Equal("startup", Step((1, false)));

        string Step((int Connected, bool IsLive) step)
        {
            if (redundancy.Step(step.Connected, minimum: 2, step.IsLive) is var hasTripped)
            {
                return $"{(redundancy.IsOperational ? "operational" : "startup")}{(hasTripped ? "!" : "")}";
            }

            return "";
        }
    }

    private string Phases => string.Concat(_bus.Slots.Select(slot => "DRcC"[(int)slot.Phase]));

    private string Ask(int index, bool connect = true)
    {
        Assert.Equal(None, _bus.Request(index, connect, _now));
        return Phases;
    }

    private string After(double seconds)
    {
        _now += TimeSpan.FromMilliseconds(Math.Round(seconds * 1000));
        for (int i = 0; i < _says.Length; i++)
        {
            _bus.Reports[i] =
                _says[i] == Silent ? Silent : _says[i] with { HeardAt = _now - TimeSpan.FromSeconds(_lagSeconds[i]) };
        }

        _bus.Step(_now);
        return Phases;
    }

    private void Connect(int index)
    {
        After(10);
        Ask(index);
        After(2);
        _says[index] = Closed;
        Assert.Equal('C', After(0.1)[index]);
    }
}
