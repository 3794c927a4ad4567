using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Gateway.Setup;
using Bci.Testing;
using Bci.Tests.Protocols;
using Bci.Tests.Support;
using static Bci.CanOpen.DataType;

namespace Bci.Tests.Batteries;

/// <summary>The built-in profiles against other people's logs and dictionaries.</summary>
public class RealMakesTests
{
    [Theory]
    [InlineData("green-cubes", "greencubes_vehicle", 28, 80, 84.4, 18.1, 34)]
    [InlineData("acuity", "acuity_standby_with_charger", 42, 80, 82.06, 30.2, 62)]
    [InlineData("acuity", "acuity_sdo_programming", 42, 24, 27.12, 29.1, 0)]
    public void A_log_is_supervised_with_no_alarm_and_no_stranger(
        string profile,
        string log,
        int nodeId,
        double nominalVolts,
        double volts,
        double celsius,
        double percent)
    {
        var make = OtherMake.BuiltIn(profile, nominalVolts);
        make.Play(log);

        Assert.Equal([nodeId], make.Scan());
        Bench bench = make.Bench.Connected();
        int alarmsBefore = bench.Count(EventKind.AlarmRaised);

        Assert.Equal((BankState.On, alarmsBefore), (bench.Run(60).State, bench.Count(EventKind.AlarmRaised)));
        Assert.Empty(bench.Warnings);
        Assert.Equal(100, bench.Supervisor.Limits.Discharge.Amperes);
        Assert.Equal(volts, make.Values.Voltage.Value.Volts, 0.5);
        Assert.Equal(celsius, make.Values.TemperatureMax.Value.Celsius, 0.2);
        Assert.Equal(percent, make.Values.Soc.Value.Percent);
    }

    [Theory]
    [InlineData("greencubes_vehicle", "green-cubes 28")]
    [InlineData("vehicle_dead_battery", "acuity 42")]
    [InlineData("pcan_network", "")]
    [InlineData("pcan_network_startup", "")]
    public void A_varta_scan_stores_no_drive_and_names_the_profile_that_would_fit(string log, string fits)
    {
        var make = OtherMake.BuiltIn("varta", 25.9, masterNodeId: 99);
        make.Play(log);

        Assert.Empty(make.Scan());
        ScanAdvice advice = AdviceFor(make);

        Assert.NotEmpty(advice.Nodes);
        Assert.Equal(fits, string.Join(", ", advice.Fits.Select(fit => $"{fit.Profile} {string.Join(' ', fit.Nodes)}")));
    }

    [Theory]
    [InlineData("imu", 3, 9825, -10)]
    [InlineData("imu", 3, 30_785, 22)]
    [InlineData("lmu", 4, -90, -10.1)]
    [InlineData("lmu", 4, -8, 22.06)]
    public void Both_of_Nilars_dictionaries_give_their_temperature_and_starting_is_no_alarm(
        string model,
        int sub,
        long raw,
        double celsius)
    {
        var make = OtherMake.BuiltIn("nilar", 120);
        ObjectDictionary nilar = AddNilar(make, model);
        nilar[0x4100, sub].Set((ulong)raw);

        Bench bench = make.Connect();

        Assert.Equal(celsius, make.Values.TemperatureMax.Value.Celsius, 0.1);
        Assert.Equal((130.5, -2.5), (make.Values.Voltage.Value.Volts, make.Values.Current.Value.Amperes));
        Assert.Equal(celsius < 0, bench.Warnings.Contains("charge_undertemperature 5"));
        Assert.Contains("no_charge_request 5", bench.Warnings);
        Assert.Empty(make.Sent(0));
    }

    [Fact]
    public void Reset_clears_Nilars_flags_by_its_own_object()
    {
        var make = OtherMake.BuiltIn("nilar", 120);
        ObjectDictionary nilar = AddNilar(make, "imu");
        nilar[0x4010].Written = () => nilar[0x4000].Set(0);
        Bench bench = make.Connect();

        nilar[0x4000].Set(0x80);
        Assert.Equal(["battery_alarm 5"], bench.Run(2).Alarms);
        Assert.Matches("pressure high.*give Reset", bench.FirstAlarmMessage);
        bench.Give(Command.Reset);

        Assert.Empty(bench.Run(2).Alarms);
    }

    [Theory]
    [InlineData("0x4803:0", 0x10, "battery_alarm 49, short_circuit 49", true)]
    [InlineData("0x4802:0", 0x10, "battery_alarm 49, short_circuit 49", true)]
    [InlineData("0x4803:0", 0x400, "battery_alarm 49", true)]
    [InlineData("0x4802:0", 0x02, "", false)]
    public void Each_of_Inventus_fault_registers_acts_within_a_second(string register, int bits, string alarms, bool opens)
    {
        var make = OtherMake.BuiltIn("inventus", 25.6);
        ObjectDictionary inventus = AddInventus(make);
        Bench bench = make.Connect();
        Assert.Equal((40, 3.31), (make.ChargeLimitAmperes, make.Values.CellVoltageMax.Value.Volts));

        inventus[ObjectAddress.Parse(register).Index].Set((uint)bits);
        bench.Run(1);

        Assert.Equal((alarms, opens), (string.Join(", ", bench.Alarms), bench.State != BankState.On));
        Assert.Equal(0, make.ChargeLimitAmperes);
    }

    [Fact]
    public void A_hot_battery_opens_the_bank_without_a_flag()
    {
        var make = OtherMake.BuiltIn("inventus", 25.6);
        ObjectDictionary inventus = AddInventus(make);
        Bench bench = make.Connect();

        inventus[0x6010].Set(90 * 8);

        Assert.Equal(["discharge_overtemperature 49"], bench.Run(20).Alarms);
    }

    [Fact]
    public void A_scan_with_the_wrong_profile_names_the_right_ones()
    {
        var make = OtherMake.BuiltIn("super-b", 12.8);
        AddInventus(make);
        AddNilar(make, "lmu");
        make.AddNode(60, ("0x1000:0", Unsigned32, 0x0192), ("0x6060:0", Integer8, 3));

        Assert.Empty(make.Scan());
        ScanAdvice advice = AdviceFor(make);

        Assert.Equal([5, 49, 60], advice.Nodes);
        Assert.Equal([("nilar", 5), ("inventus", 49)], advice.Fits.Select(fit => (fit.Profile, fit.Nodes.Single())));
    }

    [Fact]
    public void An_Inventus_scan_takes_neither_a_drive_nor_another_battery()
    {
        var make = OtherMake.BuiltIn("inventus", 12.8);
        make.Bench[11].Cable.IsPluggedIn = true;
        make.AddNode(60, ("0x1000:0", Unsigned32, 0x0192), ("0x6060:0", Integer8, 3));
        AddInventus(make);

        Assert.Equal([49], make.Scan());
    }

    private static ScanAdvice AdviceFor(OtherMake make) =>
        ScanAdvice.Find(make.Bench.Rig.Controller.Master.Protocol, new RigAccess(make.Bench));

    private static ObjectDictionary AddNilar(OtherMake make, string model)
    {
        ObjectDictionary nilar = make.AddNode(5, EdsFile.Load(Repository.Corpus($"eds/battery_nilar_{model}.eds")));
        nilar[0x4000].Set(0x4000);
        nilar[0x4100, 1].Set(13_050);
        nilar[0x4100, 2].Set(65_536 - 250);
        nilar[0x4100, 3].Set(model == "imu" ? 30_000u : 100);
        nilar[0x4101].Set(70);
        return nilar;
    }

    /// <summary>The object after its eight cells is none.</summary>
    private static ObjectDictionary AddInventus(OtherMake make) =>
        make.AddNode(
            49,
            [
                ("0x1000:0", Unsigned32, 0),
                ("0x4802:0", Unsigned16, 0),
                ("0x4803:0", Unsigned16, 0),
                ("0x4804:0", Integer16, -35),
                ("0x6010:0", Integer16, 160),
                ("0x6060:0", Unsigned32, 27_000),
                ("0x6081:0", Unsigned8, 60),
                .. Enumerable.Range(0, 9).Select(cell => ($"0x4900:{0x32 + cell}", Unsigned16, 3303L + cell)),
            ]);
}
