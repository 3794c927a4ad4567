using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;
using Bci.Tests.Support;
using Bci.Tests.Watching;

namespace Bci.Tests.Batteries;

/// <summary>Several buses and makes as one bank.</summary>
public class GroupTests
{
    private static readonly RigOptions JkAndPace =
        Packs.Of(Brand.JkPb, 2) with { Groups = [RigGroup.Numbered(0, Brand.Pace, 2)] };

    [Theory]
    [InlineData(16)]
    [InlineData(8)]
    public void Sixteen_JK_four_PACE_and_a_stack_run_to_Victron_without_contactors_and_go_on_with_one_away(int jkOnMaster)
    {
        RigGroup[] moreJk = jkOnMaster == 16 ? [] : [RigGroup.Numbered(2, Brand.JkPb, 16 - jkOnMaster)];
        RigOptions options = Packs.Of(Brand.JkPb, jkOnMaster) with
        {
            Groups = [RigGroup.Numbered(0, Brand.Pace, 4), RigGroup.Numbered(1, Brand.PylontechCan, 1), .. moreJk],
            HasContactors = false,
            SlaveModule = ModuleKind.OnCan.Single(kind => kind.Name == "victron"),
        };
        var bench = new Bench(options, ("bank.minimum_batteries", 20), ("control.auto_on", 1));
        bench.Rig.AddInverter().Stage.MaxAmperes = 0;
        bench.Circuit.LoadAmperes = 42;
        bench.Until(BankState.On, 20);
        Assert.Equal("55.2 V, 1890 A, -42 A", ToldToInverter(bench.Run(30)));

        foreach (int id in (int[])[3, 22, 41])
        {
            BatteryModel pack = bench.Rig.Bank.Models.Single(each => each.ShownId == id);
            pack.Cable.IsPluggedIn = false;
            Assert.Equal([$"battery_missing {id}"], bench.Run(30).Warnings);
            Assert.Equal("55.2 V, 1800 A, -40 A", ToldToInverter(bench));
            pack.Cable.IsPluggedIn = true;
            Assert.Empty(bench.Run(30).Warnings);
        }

        Assert.Equal(0, bench.Count(EventKind.AlarmRaised));
    }

    [Fact]
    public void A_packs_alarm_has_its_id_its_address_and_its_own_makes_words_also_in_a_replay()
    {
        var flight = new Flight();
        var bench = new Bench(JkAndPace with { FlightLog = flight });
        flight.Follow(bench.Rig);
        bench.Connected().Run(70).Pack(3).Inject(Bms.TooHot);
        bench.Run(3);

        Assert.StartsWith(
            "Battery 22 (address 2 on group1) reports an alarm (bit 5: measurement fault)",
            bench.FirstAlarmMessage);
        Assert.Null(flight.WhyNotReached(flight.Trips[0]));
    }

    [Fact]
    public void Each_group_has_its_own_levels_and_the_lowest_charge_voltage_binds_also_while_its_packs_are_away()
    {
        Dictionary<Setting, double> own = new()
        {
            [SettingTable.EndOfChargeVoltage] = 54.4,
            [SettingTable.Find("protection.discharge_overtemperature.warning_c")] = 35,
            [SettingTable.Find("protection.discharge_overtemperature.alarm_c")] = 40,
        };
        RigGroup pace = JkAndPace.Groups[0] with { Settings = own };
        var bench = new Bench(JkAndPace with { Groups = [pace] }, ("bank.minimum_batteries", 2));
        bench.Connected().Rig.SetBusOff(Port.FirstGroup, isOff: true);
        Assert.Equal(54.4, bench.Run(10).Supervisor.Limits.ChargeVoltage.Volts);

        bench.Rig.SetBusOff(Port.FirstGroup, isOff: false);
        bench.WithPacks(pack => pack.Cells.Celsius = pack.Cells.AmbientCelsius = 45);
        Assert.Equal(["discharge_overtemperature 21", "discharge_overtemperature 22"], bench.Run(30).Alarms);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Packs_with_different_numbers_of_cells_are_refused_whatever_the_file_says(bool isInFile)
    {
        RigOptions options = JkAndPace with { Groups = [RigGroup.Numbered(0, Brand.PylontechRs485, 1)] };
        Bench bench = new Bench(options, isInFile ? [("battery.nominal_v", 51.2)] : []).Ready();

        Assert.Equal(Refusal.MixedVoltages, bench.Give(Command.On));
        Assert.Empty(bench.Rig.Storage.Settings.Stored);
    }

    [Fact]
    public void A_pack_with_fewer_cells_that_joins_later_stops_the_charge_until_it_is_gone_and_Reset()
    {
        RigOptions options = JkAndPace with { Groups = [RigGroup.Numbered(0, Brand.PylontechRs485, 1)] };
        var bench = new Bench(options, ("bank.minimum_batteries", 2));
        bench.Pack(2).Cable.IsPluggedIn = false;
        Assert.True(bench.Run(10).Connected().Run(5).Supervisor.Limits.Charge.Amperes > 0);

        bench.Pack(2).Cable.IsPluggedIn = true;
        Assert.Contains("mixed_voltages 21", bench.Run(20).Warnings);
        Assert.Equal(0, bench.Supervisor.Limits.Charge.Amperes);

        bench.Pack(2).Cable.IsPluggedIn = false;
        Assert.Equal(0, bench.Run(20).Supervisor.Limits.Charge.Amperes);
        bench.Give(Command.Reset);
        Assert.True(bench.Run(20).Connected().Run(5).Supervisor.Limits.Charge.Amperes > 0);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_pack_that_was_too_cold_to_charge_and_falls_silent_stops_the_charge_until_Reset(bool restarts)
    {
        Bench bench = new Bench(JkAndPace, ("bank.minimum_batteries", 3)).Connected();
        bench.Pack(3).Cells.Celsius = bench.Pack(3).Cells.AmbientCelsius = 1;
        Assert.Equal(0, bench.Run(15).Supervisor.Limits.Charge.Amperes);

        bench.Pack(3).Cable.IsPluggedIn = false;
        bench.Run(20);
        if (restarts)
        {
            bench.Restart();
            bench.Run(20).Connected().Run(5);
        }

        Assert.Equal((BankState.On, 0), (bench.State, bench.Supervisor.Limits.Charge.Amperes));
        Assert.Equal(new LimitCause(LimitCode.SilentPack, 22), bench.Supervisor.Limits.ChargeCause);
        Assert.True(bench.Supervisor.Limits.Discharge.Amperes > 0);

        bench.Give(Command.Reset);
        Assert.True(bench.Run(20).Connected().Run(5).Supervisor.Limits.Charge.Amperes > 0);
    }

    [Fact]
    public void The_charge_voltage_that_a_pack_asked_for_binds_while_it_is_away()
    {
        RigOptions options = Packs.Of(Brand.PylontechRs485, 1) with
        {
            Groups = [new RigGroup(BatteryKind.Of(Brand.JkPb) with { Cells = 15 }, 21)],
        };
        (string, double)[] settings =
            [("battery.nominal_v", 48), ("battery.end_of_charge_v", 53.6), ("bank.minimum_batteries", 1)];
        var bench = new Bench(options, settings);
        Assert.Equal(52.5, bench.Connected().Supervisor.Limits.ChargeVoltage.Volts);

        bench.WithPacks(pack => pack.Cable.IsPluggedIn = pack.ShownId != 21);
        Assert.Equal(52.5, bench.Run(20).Supervisor.Limits.ChargeVoltage.Volts);
    }

    [Fact]
    public void Fifteen_cells_are_learned_for_all_groups()
    {
        RigOptions options = Packs.Of(Brand.PylontechRs485, 1) with
        {
            Groups = [new RigGroup(BatteryKind.Of(Brand.JkPb) with { Cells = 15 }, 21)],
        };
        Bench bench = new Bench(options).Connected();

        Assert.Equal(51.75, bench.Supervisor.Limits.ChargeVoltage.Volts);
        Assert.Empty(bench.Run(20).Warnings);

        bench.Give(Command.Off);
        Dictionary<Setting, double?> unset = new() { [SettingTable.NominalVoltage] = null };
        bench.Run(3).Rig.Storage.ChangeSettings(unset, Source.Http, _ => { });
        Assert.Equal(48, bench.Connected().Supervisor.Settings[SettingTable.NominalVoltage]);
    }

    [Fact]
    public void A_dead_line_changes_nothing_on_another()
    {
        Assert.Equal(RequestTimes(isOtherDead: false), RequestTimes(isOtherDead: true));

        static List<TimeSpan> RequestTimes(bool isOtherDead)
        {
            var bench = new Bench(JkAndPace, ("battery.nominal_v", 51.2));
            List<TimeSpan> times = [];
            bench.Rig.Sending += (port, _) => times.AddRange(port == Port.Master ? [bench.Rig.Now] : []);
            bench.Rig.SetBusOff(Port.FirstGroup, isOtherDead);
            bench.Run(30);
            return times;
        }
    }

    [Fact]
    public void A_pack_that_a_group_does_not_list_is_a_warning_and_its_alarm_is_the_banks()
    {
        var bench = new Bench(JkAndPace with { Groups = [RigGroup.Numbered(0, Brand.Varta, 1)] });
        var slot = new BatterySlot(bench.Rig.Clock, bench.Rig.GroupBuses[0], 5, BatteryKind.Of(Brand.Varta), () => []);
        BatteryModel stranger = Brand.Varta.Create(slot);
        Assert.Contains("unexpected_battery 127", bench.Run(5).Warnings);
        IEnumerable<string> messages = bench.Supervisor.Warnings.Active.ToArray().Select(bench.Messages.Describe);
        Assert.Contains("address 5 on group1", string.Concat(messages));

        stranger.Inject(Bms.TooHot);
        Assert.Contains("battery_alarm 127", bench.Run(3).Alarms);
    }

    /// <summary>The charge voltage, the discharge limit and the current, from frames 0x351 and 0x356.</summary>
    private static string ToldToInverter(Bench bench)
    {
        var limits = bench.SlaveFrames.FindLast(sent => sent.Frame.Id == 0x351).Frame;
        var measured = bench.SlaveFrames.FindLast(sent => sent.Frame.Id == 0x356).Frame;
        return $"{limits.UInt16At(0) / 10.0} V, {limits.UInt16At(4) / 10.0:0} A, {(short)measured.UInt16At(2) / 10.0:0} A";
    }
}
