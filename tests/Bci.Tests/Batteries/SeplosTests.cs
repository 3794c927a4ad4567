using System.Text;
using Bci.CanOpen.Links.Serial;
using Bci.Core.Charging;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols;
using Bci.Gateway.Protocols.Seplos;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Setup;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Rigs;
using Bci.Testing;
using Bci.Tests.Support;

namespace Bci.Tests.Batteries;

public class SeplosTests
{
    [Theory]
    [InlineData(0, 0x42, "~20004642E00200FD37")]
    [InlineData(1, 0x42, "~20014642E00201FD35")]
    [InlineData(0, 0x44, "~20004644E00200FD35")]
    [InlineData(1, 0x44, "~20014644E00201FD33")]
    [InlineData(0, 0x47, "~20004647E00200FD32")]
    [InlineData(0, 0x51, "~200046510000FDAE")]
    [InlineData(1, 0x51, "~200146510000FDAD")]
    [InlineData(0, 0x4B, "~2000464BC0040000FCC7")]
    [InlineData(1, 0xA2, "~200146A20000FDA0")]
    public void Requests_are_those_of_the_makers_program(int address, int command, string request) =>
        Assert.Equal(
            $"{request}\r",
            Recorded.Of(wire => new SeplosCodec { AsksForFirstRecord = true }.Ask(wire, new Question(address, command))).Ascii);

    [Theory]
    [InlineData(SeplosCaptures.Discharging, 0, "52.8 -6.76 78.7 180 70 100 3.286 3.316 23.6 25.1")]
    [InlineData(SeplosCaptures.Idle, 0, "53.26 0 46.4 160 1 100 3.327 3.33 10.2 11.8")]
    [InlineData(SeplosCaptures.OfAddressOne, 1, "52.91 -9.96 82.7 280 22 100 3.3 3.312 21 21.2")]
    public void Captured_telemetry(string reply, int address, string values)
    {
        SeplosDriver pack = Pack(address, (SeplosCommand.Telemetry, reply));
        Quantity[] quantities =
        [
            Quantity.Voltage, Quantity.Current, Quantity.Soc, Quantity.Capacity, Quantity.Cycles, Quantity.Health,
            Quantity.CellVoltageMin, Quantity.CellVoltageMax, Quantity.CellTemperatureMin, Quantity.CellTemperatureMax,
        ];

        Assert.Equal((values, 16), (string.Join(' ', quantities.Select(pack.Latest)), pack.CellVolts.Count));
    }

    [Theory]
    [InlineData(SeplosCaptures.NoEvents, SeplosCaptures.Identity, "1101-ZA11, firmware 16.04")]
    [InlineData(SeplosCaptures.NoEventsOf15Cells, SeplosCaptures.OlderIdentity, "1101-SP15, firmware 2.07")]
    public void Captured_alarms_parameters_and_identities(string alarms, string identity, string model)
    {
        SeplosDriver pack = Pack(
            0,
            (SeplosCommand.Parameters, SeplosCaptures.Parameters),
            (SeplosCommand.Identity, identity),
            (SeplosCommand.Alarms, alarms));
        Quantity[] quantities =
        [
            Quantity.Alarms,
            Quantity.Warnings,
            Quantity.Status,
            Quantity.ChargeVoltage,
            Quantity.DischargeVoltage,
            Quantity.ChargeRequest,
            Quantity.DischargeLimit,
        ];

        Assert.Equal(("0 0 0 57.6 46.4 75 145", model), (string.Join(' ', quantities.Select(pack.Latest)), pack.Model));
    }

    [Fact]
    public void A_reply_that_is_damaged_late_or_anothers_is_never_taken()
    {
        string good = SeplosCaptures.Discharging;
        IEnumerable<string> damaged = Enumerable
            .Range(0, good.Length)
            .SelectMany(at =>
                (string[])[good.Remove(at, 1), good.Remove(at, 1).Insert(at, good[at] == '1' ? "2" : "1"), good[..at]]);

        Assert.All(
            [
                .. damaged,
                SeplosCaptures.NoEvents,
                SeplosCaptures.Parameters,
                SeplosCaptures.OfAddressOne,
                "~20004642E00200FD37",
                "~200046000000FDB4",
            ],
            reply => Assert.True(Ask(0, SeplosCommand.Telemetry, reply).IsWaiting));
        Assert.True(Ask(0, SeplosCommand.Alarms, good).IsWaiting);
        Assert.Equal(LineOutcome.Refusal, Ask(0, SeplosCommand.Parameters, SeplosCaptures.UnknownCommand).Outcome);
        string afterJunk = $"~20004642E00200FD37\r\0~2~{new string('F', 5000)}{good}";
        Assert.Equal(LineOutcome.Answer, Ask(0, SeplosCommand.Telemetry, afterJunk).Outcome);
    }

    [Theory]
    [InlineData(19_200, 7, 16 * 95)]
    [InlineData(9600, 15, 16 * 50)]
    public void Sixteen_packs_are_supervised_through_lost_answers_and_only_ever_read(
        int baud,
        double missingAfter,
        double dischargeAmperes)
    {
        Bench bench = New(16, baud);
        Array.ForEach(Packs(bench), pack => pack.IsOnInverterPort = baud == 9600);
        bench.Run(14).Connected();
        for (int loss = 0; loss < 20; loss++)
        {
            int frames = 0;
            bench.Rig.MasterBus.Interference = _ => new FrameFate(IsLost: ++frames == 1 + loss);
            bench.Run(31);
        }

        Assert.Equal(
            (BankState.On, 0, missingAfter),
            (bench.State, bench.Count(EventKind.AlarmRaised), bench.Supervisor.Settings[SettingTable.MissingAfter]));
        Assert.Equal(
            (dischargeAmperes, 55.2, 46.4),
            (
                Math.Round(bench.Supervisor.Limits.Discharge.Amperes),
                bench.Supervisor.Limits.ChargeVoltage.Volts,
                bench.Supervisor.Limits.DischargeVoltage.Volts));
        Assert.True(bench.Supervisor.Limits.Charge.Amperes > 300);
        Assert.All(Packs(bench), pack => Assert.Equal([0x42, 0x44, 0x47, 0x51, 0xA2], pack.Commands.Order()));

        Array.ForEach(Packs(bench)[3..7], pack => pack.Cable.IsPluggedIn = false);
        bench.Until(BankState.Alarm, missingAfter);
        Assert.Equal(
            ["battery_missing 3", "battery_missing 4", "battery_missing 5", "battery_missing 6"],
            bench.Run(60).Alarms);
        Array.ForEach(Packs(bench), pack => pack.Cable.IsPluggedIn = true);
        bench.Until(() => bench.Alarms.Length == 0, 120);
    }

    [Fact]
    public void A_scan_finds_the_packs_through_a_lost_frame_and_15_cells_get_their_own_voltages()
    {
        Bench bench = New(3, 19_200, cells: 15, listsBatteries: false);
        int frames = 0;
        bench.Run(1).Rig.MasterBus.Interference = _ => new FrameFate(IsLost: ++frames == 1);
        Assert.Equal(Refusal.None, bench.Give(Command.Scan));
        Repository.Report($"A scan for Seplos packs takes {bench.Until(() => !bench.Rig.Controller.IsScanning, 20):0.0} s.");

        Assert.Equal([0, 1, 2], bench.Connected().Supervisor.Bank.Layout.NodeIds);
        Limits limits = bench.Supervisor.Limits;
        Assert.Equal((51.75, 43.5), (limits.ChargeVoltage.Volts, limits.DischargeVoltage.Volts));
    }

    [Fact]
    public void Parameters_are_asked_for_until_they_come_and_forgotten_when_the_pack_has_been_away()
    {
        Bench bench = New(1, 19_200);
        int losses = 5;
        bench.Rig.MasterBus.Interference = bytes => new FrameFate(
            IsLost: Encoding.ASCII.GetString(bytes.ToArray()).StartsWith("7E002", StringComparison.Ordinal) && losses-- > 0);
        Assert.Equal((95, true), (bench.Run(20).Supervisor.Bank.Batteries[0].DischargeLimit.Value.Amperes, losses < 0));

        Packs(bench)[0].Cable.IsPluggedIn = false;
        bench.Run(5);
        Packs(bench)[0].Cable.IsPluggedIn = Packs(bench)[0].IsOnInverterPort = true;
        Assert.Equal(50, bench.Run(10).Supervisor.Bank.Batteries[0].DischargeLimit.Value.Amperes);
    }

    [Fact]
    public void An_empty_pack_is_undervoltage_and_can_be_recovered()
    {
        Bench bench = New(1, 19_200).Ready();
        Packs(bench)[0].Cells.Soc = 0;

        Assert.Contains("undervoltage 0", bench.Run(3).Alarms);
        bench.Connected(BankState.UndervoltageRecovery);
    }

    private static Bench New(int packs, int baud, int cells = 16, bool listsBatteries = true) =>
        new(
            new RigOptions
            {
                Series = 1,
                Parallel = packs,
                Baud = baud,
                Batteries = BatteryKind.Of(Brand.Seplos) with { Cells = cells },
                ListsBatteries = listsBatteries,
            });

    private static SimulatedSeplos[] Packs(Bench bench) => [.. bench.Rig.Bank.Models.Cast<SimulatedSeplos>()];

    private static SerialLine Ask(int address, SeplosCommand command, string reply)
    {
        var line = new SerialLine(new Recorded(), new SeplosCodec(), SeplosProtocol.TimingAt(9600));
        line.Ask(new Question(address, (int)command), TimeSpan.FromSeconds(1), default);
        foreach (var bytes in Recorded.Of(wire => SerialLink.Send(wire, Encoding.ASCII.GetBytes($"{reply}\r"))).Frames)
        {
            line.Receive(bytes, default);
        }

        return line;
    }

    private static SeplosDriver Pack(int address, params (SeplosCommand Command, string Reply)[] exchanges)
    {
        var master = new SdoMaster(new Recorded(), 9600, default);
        var pack = new SeplosDriver(
            address,
            new DriverContext(BuiltInProfiles.Find("seplos"), master, 1, 9600, () => { }),
            default);
        Array.ForEach(exchanges, exchange =>
            pack.TakeAnswer((int)exchange.Command, Ask(address, exchange.Command, exchange.Reply).Data, default));
        return pack;
    }
}
