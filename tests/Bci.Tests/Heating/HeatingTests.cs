using Bci.CanOpen;
using Bci.Core.Events;
using Bci.Core.Heating;
using Bci.Core.Wiring;
using Bci.Simulation.Batteries;
using Bci.Simulation.Plant;
using Bci.Simulation.Rigs;
using Bci.Testing;
using Bci.Tests.Support;

namespace Bci.Tests.Heating;

public class HeatingTests
{
    private const int OnCharger = 1;
    private const int MinSoc = 2;

    private static readonly RigOptions OwnHeaters = new() { Profile = Profiles.SuperB("[heater]\nat = '0x5FF0:2'") };

    [Theory(Explicit = true)]
    [InlineData(true, 0, false)]
    [InlineData(false, 0, false)]
    [InlineData(false, 8, true)]
    public void On_charger_feeds_only_heaters_and_loads_until_the_cells_are_warm_and_then_charges(
        bool chargerTalks,
        double loadAmperes,
        bool usesRelay)
    {
        Bench bench = Cold(-15, usesRelay ? Bench.Wired(Line.Heater) : OwnHeaters, OnCharger).Connected();
        SimulatedCharger charger = bench.Rig.AddCharger();
        charger.Talks = chargerTalks;
        charger.Stage.TimeConstant = TimeSpan.FromSeconds(3);
        bench.Circuit.LoadAmperes = loadAmperes;
        bench.Run(600);
        Assert.Equal((2 * 6) + loadAmperes - (2 * 0.2), charger.Stage.Amperes, 0.1);

        bench.Until(() => bench.Supervisor.Limits.AllowsCharging, 3 * 3600);
        double maxTakenAh = bench.Rig.Bank.Batteries.Max(battery => battery.Cells.ChargeTakenColdAh);
        Repository.Report($"Warming from -15 °C, a cold battery took at most {maxTakenAh:0.0000} Ah.");
        Assert.InRange(maxTakenAh, 0, 0.05);
        Assert.InRange(bench[11].Cells.Celsius, 9.8, 10.3);
        Assert.InRange(bench[11].Cells.Soc, 0.49, 0.5);

        Assert.Equal(100, bench.Run(300).Circuit.BankAmperes, 3.0);
        bench.Rig.Stepped += () => Assert.True(bench.Supervisor.Bank.Values.TemperatureMin?.Celsius > 4);
        Assert.True(bench.Run(2 * 3600)[11].Cells.Soc > 0.95);
        Assert.Equal(0, bench.Count(EventKind.AlarmRaised));
    }

    [Theory(Explicit = true)]
    [InlineData(0)]
    [InlineData(6)]
    public void On_charger_without_a_charger_does_not_drain_the_bank(double switchingLoadAmperes)
    {
        Bench bench = Cold(-15, OwnHeaters, OnCharger).Connected();
        double heatedSeconds = 0;
        for (int second = 0; second < 8 * 3600; second++)
        {
            bench.Circuit.LoadAmperes = second / 200 % 2 * switchingLoadAmperes;
            heatedSeconds += bench.Run(1)[11].Cells.IsHeaterOn ? 1 : 0;
        }

        Assert.Equal(0, heatedSeconds);
    }

    [Theory(Explicit = true)]
    [InlineData(true)]
    [InlineData(false)]
    public void On_charger_stops_heating_when_the_charger_goes(bool chargerTalks)
    {
        Bench bench = Cold(-15, OwnHeaters, OnCharger).Connected();
        SimulatedCharger charger = bench.Rig.AddCharger();
        charger.Talks = chargerTalks;
        Assert.True(bench.Run(300)[11].Cells.IsHeaterOn);

        charger.Stage.IsPowered = false;
        bench.Until(() => !bench[11].Cells.IsHeaterOn, 30);
        Assert.Equal(bench[11].Cells.Soc, bench.Run(3600)[11].Cells.Soc, 0.0002);

        charger.Stage.IsPowered = true;
        bench.Until(() => bench[11].Cells.IsHeaterOn, 10);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_load_that_comes_and_goes_does_not_hide_a_charger_that_has_gone_or_is_too_weak(double chargerAmperes)
    {
        Bench bench = Cold(-15, OwnHeaters, OnCharger).Connected();
        SimulatedCharger charger = bench.Rig.AddCharger();
        charger.Talks = chargerAmperes > 0;
        Assert.True(bench.Run(300)[11].Cells.IsHeaterOn);

        charger.Stage.MaxAmperes = chargerAmperes;
        int heatedSeconds = 0;
        for (int second = 0; second < 600; second++)
        {
            bench.Circuit.LoadAmperes = second / 4 % 2 * 2;
            heatedSeconds += bench.Run(1)[11].Cells.IsHeaterOn ? 1 : 0;
        }

        Assert.InRange(heatedSeconds, 1, 40);
    }

    [Fact]
    public void A_battery_that_refuses_to_heat_does_not_make_the_others_chatter()
    {
        Bench bench = Cold(-5, OwnHeaters, MinSoc);
        bench[12].Node.Dictionary[0x5FF0, 2].Guard = value => value == 1 ? SdoAbortCode.DeviceState : SdoAbortCode.None;

        Assert.Contains("heater_unavailable 12", bench.Run(500).Warnings);
        Assert.Equal(2, bench.Count(EventKind.HeaterSwitched));
    }

    [Fact(Explicit = true)]
    public void Min_soc_holds_its_set_point_stops_at_the_minimum_and_a_manual_run_ends_the_lock_out()
    {
        Bench bench = Cold(-15, OwnHeaters, MinSoc).WithCells(cells => (cells.Celsius, cells.Soc) = (5, 0.4)).Connected();
        while (bench.Supervisor.Bank.Values.Soc?.Percent >= 30)
        {
            Assert.InRange(bench.Run(10)[11].Cells.Celsius, 2.8, 5.2);
        }

        Assert.Contains("heater_low_soc", bench.Run(4 * 3600).Warnings);
        Assert.Equal(0.30, bench[11].Cells.Soc, 0.005);
        bench.Rig.AddCharger();
        Assert.Equal(0, bench.Run(60).Plc.Read(0x6070));

        Assert.Equal(SdoAbortCode.None, bench.Plc.Write(0x3102, 1, 1, 1));
        bench.Until(() => bench.Supervisor.Heating.Control == HeaterControl.Off, 2 * 3600);
        Assert.Equal(10, bench[11].Cells.Celsius, 0.2);
        Assert.True(bench[11].Cells.Soc > 0.35);
    }

    [Fact(Explicit = true)]
    public void Manual_heats_only_on_request_and_only_once()
    {
        Bench bench = Cold(-5, OwnHeaters, strategy: 0).Ready().Run(600);
        Assert.False(bench[11].Cells.IsHeaterOn);

        bench.Plc.Write(0x3102, 1, 1, 1);
        Assert.Equal((1, 1), (bench.Run(1).Plc.Read(0x3102, 1), bench.Plc.Read(0x3102, 2)));
        Assert.InRange(bench.Run(4 * 3600)[11].Cells.Celsius, -5, 2);
        Assert.Equal(2, bench.Count(EventKind.HeaterSwitched));
    }

    [Fact]
    public void Disabled_stops_automatic_heating_also_after_a_boot_until_Off()
    {
        Bench bench = Cold(-5, OwnHeaters, MinSoc).Ready().Run(2);
        Assert.True(bench[11].Cells.IsHeaterOn);

        bench.Plc.Write(0x3102, 1, 2, 1);
        Assert.False(bench.Run(1).Restart(afterBoot: true).Run(60)[11].Cells.IsHeaterOn);
        bench.Plc.Write(0x3102, 1, 0, 1);
        Assert.True(bench.Run(1)[11].Cells.IsHeaterOn);
    }

    [Theory]
    [InlineData("heater_low_temperature")]
    [InlineData("heater_battery_status")]
    [InlineData("heater_high_temperature")]
    [InlineData("heater_unavailable 12")]
    [InlineData("heater_invalid_data")]
    public void These_warnings_stop_the_heaters_and_a_manual_run_does_not_get_past_them(string warning)
    {
        Bench bench = Cold(-5, OwnHeaters, MinSoc).Ready().Run(2);
        Action cause = warning switch
        {
            "heater_low_temperature" => () => bench[12].Cells.Celsius = -21,
            "heater_battery_status" => () => bench[12].Overrides[ObjectAddress.At(0x2005)] = 1,
            "heater_high_temperature" => () => bench[12].Cells.Celsius = 41,
            "heater_invalid_data" => () => bench[12].Cable.IsPluggedIn = false,
            _ => () => ReplaceByAnotherVendors(bench[12]),
        };
        cause();

        Assert.Contains(warning, bench.Run(10).Warnings);
        Assert.Equal(SdoAbortCode.DeviceState, bench.Plc.Write(0x3102, 1, 1, 1));
        Assert.False(bench.Run(1)[11].Cells.IsHeaterOn);

        static void ReplaceByAnotherVendors(SimulatedBattery battery)
        {
            battery.Node.Dictionary[0x1018, 1].Set(0x999);
            battery.Node.Dictionary[0x5FF0, 2].Written = () => Assert.Fail("Another vendor's object was written.");
            battery.Reboot();
        }
    }

    [Fact(Explicit = true)]
    public void A_temperature_that_wavers_at_the_set_point_for_an_hour_switches_the_heaters_twice()
    {
        Bench bench = Cold(3, OwnHeaters, MinSoc).Ready();
        foreach (double threshold in (double[])[3, 5])
        {
            for (int i = 0; i < 600; i++)
            {
                bench.WithCells(cells => cells.Celsius = threshold + (i % 2 == 0 ? -0.3 : 0.3)).Run(6);
            }
        }

        Assert.Equal(2, bench.Count(EventKind.HeaterSwitched));
    }

    [Fact]
    public void The_heaters_are_off_before_the_process_ends_and_again_when_it_starts()
    {
        Bench bench = Cold(-5, OwnHeaters, strategy: 0).Ready();
        bench.Plc.Write(0x3102, 1, 1, 1);
        Assert.True(bench.Run(1)[24].Cells.IsHeaterOn);
        Assert.False(bench.Restart().Run(3)[24].Cells.IsHeaterOn);

        bench.Plc.Write(0x3102, 1, 1, 1);
        bench.Run(1).Rig.Controller.Stop();
        bench.Until(() => bench.Rig.Controller.HasStopped, 1);
        Assert.DoesNotContain(bench.Rig.Bank.Batteries, battery => battery.Cells.IsHeaterOn);
    }

    private static Bench Cold(double celsius, RigOptions options, int strategy) =>
        new Bench(options, ("heater.strategy", strategy)).WithCells(cells =>
            (cells.Celsius, cells.AmbientCelsius, cells.Soc) = (celsius, celsius, 0.5));
}
