using Bci.CanOpen.Frames;
using Bci.Core.Banks;
using Bci.Core.Charging;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Gateway.Setup;
using Bci.Simulation.Plant;
using Bci.Simulation.Rigs;
using Bci.Testing;
using Bci.Tests.Support;

namespace Bci.Tests.Charging;

public class ChargeLoopTests
{
    /// <summary>Time constant, dead time and gain.</summary>
    private static readonly (double, double, double)[] Chargers =
    [
        (0.5, 0, 1),
        (0.5, 0.5, 0.9),
        (1.5, 0.5, 1.1),
        (3, 0, 1),
        (3, 1, 0.95),
        (3, 1, 1.05),
    ];

    public static TheoryData<int, int, double> Banks =>
        new()
        {
            { 1, 1, 7.2 },
            { 1, 1, 50 },
            { 1, 2, 7.2 },
            { 4, 2, 50 },
            { 2, 5, 20 },
        };

    [Theory(Explicit = true)]
    [MemberData(nameof(Banks))]
    [InlineData(4, 25, 10, Explicit = true)]
    public void The_busiest_battery_settles_at_its_request_soon_after_the_ramp_and_never_an_ampere_over(
        int series,
        int parallel,
        double request)
    {
        (double Late, double Peak)[] results =
        [
            .. Chargers.Select(charger =>
            {
                ChargeBench bench = With(new ChargeBench(series, parallel, request).Uneven(), charger).Connect();
                double rampSeconds = request * (1 + ((parallel - 1) * 28.0 / 72)) / bench.Charger.Stage.Gain / 0.5;
                List<double> excess = bench.Watch(rampSeconds + 90, () => bench.Excess);

                Assert.InRange(excess.TakeLast(300).Max() - excess.TakeLast(300).Min(), 0, 0.1);
                return (
                    ChargeBench.SecondsUntilAlways(excess, amperes => Math.Abs(amperes) <= 0.03 * request) - rampSeconds,
                    excess.Max());
            }),
        ];

        Repository.Report(
            $"{series}S{parallel}P asking {request} A settles at most {results.Max(result => result.Late):0.0} s after "
                + $"the ramp, and peaks {results.Max(result => result.Peak):0.00} A over.");
        Assert.All(results, result => Assert.True(result is { Late: <= 15, Peak: <= 1 }, $"{result}"));
    }

    [Theory(Explicit = true)]
    [MemberData(nameof(Banks))]
    [InlineData(4, 25, 10, Explicit = true)]
    public void A_load_is_made_up_and_its_going_or_a_lower_request_is_answered_in_the_response_time(
        int series,
        int parallel,
        double request)
    {
        double[] madeUp =
        [
            .. Chargers.Select(charger =>
            {
                ChargeBench bench = With(new ChargeBench(series, parallel, request).Uneven(), charger).Settled();
                double target = bench.Bench.Circuit.BankAmperes;
                bench.Bench.Circuit.LoadAmperes = 20;
                double seconds = ChargeBench.SecondsUntilAlways(
                    bench.Watch(90, () => bench.Bench.Circuit.BankAmperes - target),
                    amperes => Math.Abs(amperes) <= 0.05 * Math.Min(20, target));

                bench.Bench.Circuit.LoadAmperes = 0;
                ExpectExcessToGo(bench, target);
                bench.Batteries[0].Bms.MaxChargeAmperes = request / 2;
                ExpectExcessToGo(bench, target / 2);
                return seconds;
            }),
        ];

        Repository.Report($"{series}S{parallel}P asking {request} A makes up a 20 A load in at most {madeUp.Max():0} s.");
        Assert.All(madeUp, seconds => Assert.InRange(seconds, 35, 60));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0)]
    public void Two_strings_that_ask_7_2_A_and_share_28_to_72_get_10_A(int loop)
    {
        ChargeBench bench = new ChargeBench(4, 2, 7.2, 1, ("charge.loop", loop)).Uneven().Settled();

        Assert.Equal(10, bench.Bench.Plc.Read(0x6070) / 16.0, 0.15);
    }

    [Fact]
    public void The_discharge_limit_follows_the_sharing_too()
    {
        ChargeBench bench = new ChargeBench(4, 2, 50).Uneven().Connect();
        bench.Charger.Stage.IsPowered = false;
        bench.Bench.Circuit.LoadAmperes = 60;
        Assert.Equal(400, bench.Bench.Supervisor.Limits.Discharge.Amperes, 0.1);

        Assert.Equal(200 / 0.72, bench.Bench.Run(30).Supervisor.Limits.Discharge.Amperes, 3.0);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, 0)]
    [InlineData(1, 30_000)]
    public void The_request_rises_by_the_ramp_up_to_its_cap(int loop, int compensationMa)
    {
        ChargeBench bench = new ChargeBench(
            1,
            1,
            100,
            1,
            ("charge.loop", loop),
            ("charge.max_load_compensation_ma", compensationMa)
        ).Connect();
        bench.Bench.Circuit.LoadAmperes = 50;
        List<double> requests = bench.Watch(400, () => bench.Request);

        Assert.Equal(50, requests[999], 0.2);
        Assert.Equal(100 + (compensationMa / 1000), requests.Max(), 0.01);
    }

    [Theory]
    [InlineData(0.25, 0.85)]
    [InlineData(0, 0)]
    public void A_small_request_counts_as_the_minimum_but_zero_is_zero(double asked, double target)
    {
        ChargeBench bench = new ChargeBench(1, 1, asked).Settled();

        Assert.Equal(target, bench.Bench.Supervisor.Limits.Target.Amperes, 0.001);
        Assert.Equal(target, bench.Watch(30, () => bench.Bench.Circuit.BankAmperes).Average(), 0.03);
    }

    [Fact]
    public void A_battery_that_asks_for_nothing_is_held_at_the_offset_and_an_overshoot_drops_the_request_to_zero()
    {
        ChargeBench bench = new ChargeBench(4, 1, 0).Connect();
        bench.Bench.Circuit.LoadAmperes = 15;
        Assert.Equal(-0.2, bench.Watch(90, () => bench.Bench.Circuit.BankAmperes).TakeLast(200).Average(), 0.03);

        bench.Bench.Circuit.LoadAmperes = 13;
        bench.Bench.Until(() => bench.Request == 0, 1.2);
    }

    [Theory(Explicit = true)]
    [InlineData(0, 0)]
    [InlineData(20, 0)]
    [InlineData(20, 45)]
    [InlineData(5, 300)]
    [InlineData(2, 4)]
    [InlineData(5, 15)]
    public void Eight_hours_without_a_charger_wind_nothing_up(double loadAmperes, double switchingSeconds)
    {
        ChargeBench bench = new ChargeBench(1, 2, 20, 2).Uneven().Connect();
        bench.Charger.Stage.IsPowered = false;
        bench.Charger.Talks = false;
        double most = 0;
        for (int second = 0; second < 8 * 3600; second++)
        {
            bench.Bench.Circuit.LoadAmperes = switchingSeconds > 0 && second / (int)switchingSeconds % 2 == 0 ? 0 : loadAmperes;
            most = Math.Max(most, bench.Bench.Run(1).Supervisor.Limits.Charge.Amperes);
        }

        // The target is 40 A while the shares are unknown, and the cap is 200 A. A load that goes away can pass for one
        // response, of 4 A.
        Assert.InRange(most, 27, loadAmperes == 0 ? 40.01 : 48.5);
        bench.Charger.Stage.IsPowered = true;
        List<double> excess = bench.Watch(120, () => bench.Excess);
        Assert.InRange(excess.Count(amperes => amperes > 1) / 10.0, 0, bench.ResponseSeconds);
        Assert.Equal(0, excess[^1], 0.3);
    }

    [Theory]
    [InlineData(30)]
    [InlineData(60)]
    public void A_charger_at_its_limit_winds_nothing_up_and_is_used_in_full(double maxAmperes)
    {
        ChargeBench bench = new ChargeBench(1, 1, 50).Settled();
        bench.Charger.Stage.MaxAmperes = maxAmperes;
        bench.Bench.Circuit.LoadAmperes = 30;
        bench.Bench.Run(100);
        List<(double Request, double Delivered)> samples = bench.Watch(600, () => (bench.Request, bench.Charger.Stage.Amperes));

        Assert.InRange(samples.Max(sample => sample.Request), 50, Math.Max(50, maxAmperes) + 9);
        Assert.InRange(samples.Average(sample => sample.Delivered), 0.985 * maxAmperes, maxAmperes + 0.01);
    }

    [Theory(Explicit = true)]
    [InlineData(4)]
    [InlineData(15)]
    [InlineData(45)]
    [InlineData(200)]
    public void A_load_that_comes_and_goes_winds_nothing_up_at_the_limit_and_the_loads_are_made_up_once_the_limit_lifts(
        int switchingSeconds)
    {
        ChargeBench bench = new ChargeBench(1, 1, 50).Settled();
        bench.Charger.Stage.MaxAmperes = 60;
        double most = 0;
        for (int second = 0; second < 3600; second++)
        {
            bench.Bench.Circuit.LoadAmperes = 25 + (second / switchingSeconds % 2 * 5);
            most = Math.Max(most, bench.Bench.Run(1).Supervisor.Limits.Charge.Amperes);
        }

        Assert.InRange(most, 60, 80);
        bench.Charger.Stage.MaxAmperes = 200;
        bench.Bench.Circuit.LoadAmperes = 29;
        Assert.Equal(50, bench.Bench.Run(400).Circuit.BankAmperes, 1.0);
    }

    [Fact]
    public void A_load_is_made_up_beside_a_small_one_that_comes_and_goes()
    {
        ChargeBench bench = new ChargeBench(1, 1, 30).Settled();
        for (int second = 0; second < 90; second++)
        {
            bench.Bench.Circuit.LoadAmperes = 20 + (second / 4 % 2 * 2);
            bench.Bench.Run(1);
        }

        Assert.InRange(bench.Charger.Stage.Amperes, 47, 53);
    }

    [Fact]
    public void The_request_does_not_rise_on_stale_data()
    {
        ChargeBench bench = new ChargeBench(1, 2, 50, 1, ("bank.missing_after_s", 20)).Connect();
        bench.Bench.Run(20)[21].Cable.IsPluggedIn = false;
        bench.Bench.Run(1.6);

        // It holds, until the battery's request is three periods old.
        Assert.Equal([bench.Request, 0], bench.Watch(15, () => bench.Request).Distinct());
    }

    [Fact]
    public void A_charger_that_ignores_the_request_is_a_warning_and_is_asked_for_nothing()
    {
        ChargeBench bench = new ChargeBench(1, 1, 10).Settled();
        bench.Charger.Stage.FixedAmperes = 25;

        Assert.Equal(["charger_not_following"], bench.Bench.Run(35).Warnings);
        Assert.Equal(0, bench.Request);
        bench.Charger.Stage.FixedAmperes = null;
        Assert.Empty(bench.Bench.Run(10).Warnings);
    }

    [Fact(Explicit = true)]
    public void An_unbalanced_string_charges_until_all_are_full_and_then_floats_until_five_points_are_used()
    {
        Bench bench = new Bench(new RigOptions { Parallel = 1 }).WithCells(cells => cells.Soc = 0.93);
        bench[13].Cells.Soc = 0.96;
        bench.Connected().Rig.AddCharger();
        bench.Until(() => bench.Supervisor.Limits.IsFloating, 7 * 3600);

        Assert.All(bench.Rig.Bank.Batteries, battery => Assert.InRange(battery.Cells.Soc, 0.9999, 1.002));
        Assert.Equal((0, 0), (bench.Count(EventKind.AlarmRaised), bench.Count(EventKind.WarningRaised)));
        Assert.Equal(4 * 13.6, bench.Run(600).Plc.Read(0x2060) / 1024.0, 0.05);
        Assert.Equal(0, bench.Run(60).Circuit.BankAmperes, 0.1);

        Assert.True(bench.WithCells(cells => cells.Soc = 0.965).Run(12).Supervisor.Limits.IsFloating);
        Assert.Equal(4 * 14.4, bench.WithCells(cells => cells.Soc = 0.945).Run(12).Plc.Read(0x2060) / 1024.0, 0.05);
    }

    [Fact]
    public void The_length_of_the_steps_makes_no_difference()
    {
        double[] settling = [.. ((int[])[50, 100, 250]).Select(SecondsToMakeUpALoad)];

        Assert.InRange(settling.Max() / settling.Min(), 1, 1.1);
        Assert.InRange(settling.Min(), 40, 60);
    }

    private static double SecondsToMakeUpALoad(int stepMs)
    {
        var battery = new Battery(11, measuresCurrent: true, expectedBy: default) { IsVerified = true };
        battery.AlarmBits = new(0, default, Deadline.Never);
        battery.Voltage = new(Voltage.FromVolts(13.2), default, Deadline.Never);
        battery.ChargeRequest = new(Current.FromAmperes(30), default, Deadline.Never);
        var bank = new Bank(new Layout([11], 1, 1), [battery]);
        var settings = new Settings(
            BuiltInProfiles.Find("super-b").Defaults,
            new Dictionary<Setting, double>(),
            new Dictionary<Setting, double>());
        ChargeControl control = new();
        ChargerStage charger = new() { TimeConstant = TimeSpan.FromSeconds(2) };
        Random jitter = new(1);
        FaultList faults = new(holdsAlarms: false);
        TimeSpan steppedAt = default;
        TimeSpan nextStep = default;
        double lastWrong = 0;
        for (TimeSpan now = default; now < TimeSpan.FromSeconds(300); now += TimeSpan.FromMilliseconds(5))
        {
            charger.Follow(now, 0.005);
            double amperes = charger.DeliverUpTo(1000) - (now.TotalSeconds >= 120 ? 20 : 0);
            if (Math.Abs(amperes - 30) > 0.3)
            {
                lastWrong = now.TotalSeconds;
            }

            if (now.Milliseconds == 0)
            {
                battery.Current = new(Current.FromAmperes(amperes), now, now + TimeSpan.FromSeconds(3));
            }

            if (now >= nextStep)
            {
                bank.Evaluate(settings, new FaultList(holdsAlarms: true), faults, now);
                control.Step(bank, settings, default, faults, now - steppedAt);
                charger.Ask(control.Limits.Charge.Amperes, now);
                steppedAt = now;
                nextStep = now + TimeSpan.FromMilliseconds(stepMs * (0.5 + jitter.NextDouble()));
            }
        }

        return lastWrong - 120;
    }

    private static ChargeBench With(ChargeBench bench, (double FirstOrderLag, double DeadTime, double Gain) charger)
    {
        bench.Charger.Stage.TimeConstant = TimeSpan.FromSeconds(charger.FirstOrderLag);
        bench.Charger.Stage.DeadTime = TimeSpan.FromSeconds(charger.DeadTime);
        bench.Charger.Stage.Gain = charger.Gain;
        return bench;
    }

    private static void ExpectExcessToGo(ChargeBench bench, double target)
    {
        double before = bench.Request;
        List<(double Request, double Excess)> samples = bench.Watch(60, () => (bench.Request, bench.Excess));

        Assert.True(samples[11].Request < before, "The request did not fall within 1.2 s.");
        Assert.InRange(
            ChargeBench.SecondsUntilAlways([.. samples.Select(sample => sample.Excess)], amperes => amperes < 1),
            0.1,
            bench.ResponseSeconds);
        Assert.InRange(samples.Min(sample => sample.Request), 0.25 * target, before + 0.1);
        Assert.Equal(target, bench.Bench.Circuit.BankAmperes, 0.03 * target);
    }
}
