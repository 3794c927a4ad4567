using System.Text.RegularExpressions;
using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Eds;
using Bci.CanOpen.Nodes;
using Bci.Core.Switching;
using Bci.Gateway.Setup;
using Bci.Host.Platform;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Rigs;
using Bci.Testing;
using Bci.Tests.Support;

namespace Bci.Tests.Batteries;

public class OwnProfileTests
{
    /// <summary>These places are made up, as the simulated cabinet's are.</summary>
    private static readonly string CompletedCegasa = BuiltInProfiles.File("cegasa.toml").Replace("[objects]\n", """
        [objects]
        voltage = { at = "0x6060:0", type = "u32", per_unit = 1024 }
        current = { at = "0x2010:0", type = "i32", per_unit = 1000 }
        soc = { at = "0x6081:0", type = "u8" }
        temperature = { at = "0x6010:0", type = "i16", per_unit = 8 }
        cell_voltage_min = { at = "0x2022:1", type = "u16", per_unit = 1000 }
        cell_voltage_max = { at = "0x2022:2", type = "u16", per_unit = 1000 }

        """);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_page_on_adding_a_battery_works_for_its_made_up_brand(bool withFlags)
    {
        string page = File.ReadAllText(Repository.PathOf("docs/add-your-battery.md"));
        string[] examples = [.. page.Split("```toml\n").Skip(1).Select(rest => rest.Split("```")[0])];
        string withoutAlarms = Regex.Replace(examples[0], @"(?m)^(alarms|\[alarms\]|names|undervoltage_bits)( .*)?$", "");
        string text = withFlags ? withoutAlarms + examples.Single(example => example.StartsWith("[[flags]]")) : examples[0];
        var bench = new Bench(
            new RigOptions
            {
                Series = 1,
                Parallel = 1,
                ListsBatteries = false,
                Profile = ProfileReader.Read(text, "acme.toml", _ => null),
            });
        bench[11].Cable.IsPluggedIn = false;
        ObjectDictionary acme = AddNode(
            bench,
            40,
            (0x1000, DataType.Unsigned32, 0x191),
            (0x2100, DataType.Unsigned8, 0),
            (0x2101, DataType.Unsigned16, 2650),
            (0x2102, DataType.Integer16, 125),
            (0x2103, DataType.Integer8, 21),
            (0x2104, DataType.Unsigned8, 64));

        Assert.Equal(Refusal.None, bench.Run(1).Give(Command.Scan));
        bench.Connected();
        Assert.Equal(
            (27_136, -12_500, 64, 30_000),
            (bench.Plc.Read(0x6060), (int)bench.Plc.Read(0x2010), bench.Plc.Read(0x6081), bench.Plc.Read(0x3103, 1)));
        acme[0x2100].Set(1);
        Assert.Equal((withFlags, false), (bench.Run(1).State == BankState.On, bench.Supervisor.Limits.AllowsCharging));
        acme[0x2100].Set(4);
        Assert.Equal(["battery_alarm 40"], bench.Run(1).Alarms);
    }

    [Theory]
    [InlineData(0.1, 3, 56, 51.5)]
    [InlineData(0.5, 20, 275, 52.2)]
    [InlineData(0.65, 8, 140, 52)]
    [InlineData(0.9, 43, 56, 51.8)]
    [InlineData(0.97, 20, 28, 52.2)]
    [InlineData(0.5, -3, 0, 51.5)]
    public void A_completed_Cegasa_profile_charges_by_the_manuals_tables_and_only_reads(
        double soc,
        double celsius,
        double amperes,
        double volts)
    {
        Bench bench = Cegasa()
            .WithCells(cells => (cells.Soc, cells.Celsius, cells.HoldsItsState) = (soc, celsius, true))
            .Connected();

        Assert.Equal(
            (amperes, volts),
            (Math.Round(bench.Supervisor.Limits.Target.Amperes, 1), bench.Supervisor.Limits.ChargeVoltage.Volts));
        bench[2].Inject(Bms.TooHot);
        bench.Run(1.1).Give(Command.Reset);
        Assert.Equal(["battery_alarm 2"], bench.Run(1).Alarms);
        Assert.DoesNotContain(bench.MasterFrames, sent =>
            sent.Frame.Id == 0 || (sent.Frame.Id == 0x602 && sent.Frame[0] != 0x40));
    }

    [Fact]
    public void A_high_cell_of_a_cabinet_must_be_back_for_30_s_before_its_alarm_ends()
    {
        Bench bench = Cegasa().Connected();
        bench[2].Overrides[new(0x2022, 2)] = 3900;
        bench.Until(() => bench.Alarms.Contains("cell_overvoltage 2"), 15);

        bench[2].Overrides[new(0x2022, 2)] = 3300;

        Assert.InRange(bench.Until(() => bench.Alarms.Length == 0, 60), 30, 36);
    }

    [Fact]
    public void Only_the_states_of_a_connected_cabinet_are_no_alarm()
    {
        Bench bench = Cegasa().Ready();

        Assert.Equal([5, 15, 25, 35], Enumerable.Range(0, 40).Where(state =>
        {
            bench[2].Overrides[new(0x3000, 1)] = state;
            return bench.Run(1.2).Alarms.Length == 0;
        }));
    }

    [Theory]
    [InlineData(
        "bank.profile = 'cegasa'",
        "not complete[\\s\\S]*objects.voltage is "
            + "missing[\\s\\S]*current[\\s\\S]*soc[\\s\\S]*temperature[\\s\\S]*cell_voltage_min[\\s\\S]*cell_voltage_max"
    )]
    [InlineData("bank.profile = 'own.toml'", "master.node_id must be 101 to 106 with profile own, not 1.")]
    [InlineData(
        "bank.profile = 'varta'",
        "master.node_id must be 28 to 99 or 101 to 127 with profile varta, not 1. Set it to 28"
    )]
    [InlineData("master.node_id = 30\nbank = { profile = 'varta', series = 2 }", "bank.series must be at most 1")]
    [InlineData(
        "master.node_id = 30\nbank = { profile = 'varta', batteries = [27] }",
        "bank.batteries must be a list of whole numbers from 1 to 26"
    )]
    [InlineData("bank.profile = 'seplos'", "master.bus: 'can0' is not a serial port")]
    [InlineData(
        "bank.series = 32\nslave = { bus = 'can1', module = 'pylontech' }",
        "Module pylontech can express at most 327.67 V, but .* is 460.8 V"
    )]
    [InlineData(
        "bank.series = 2\nslave = { bus = 'can1', module = 'sma' }",
        "Module sma needs .* from 41 to 48 V, but it is 22.4 V"
    )]
    [InlineData("bank.series = 5\nrs485 = { bus = 'serial:/dev/x', module = 'pylontech' }", "at most 65.535 V")]
    [InlineData("bank.profile = 'cia418'\nslave = { bus = 'can1', module = 'deye' }", "Module deye cannot do without current")]
    [InlineData("slave = { bus = 'can1', chargers = 2 }", "slave.chargers counts only with module = \"elcon\"")]
    [InlineData("rs485.bus = 'serial:/dev/x'", "rs485.module is missing")]
    [InlineData("mqtt.url = 'mqtt://me:secret@host'", "^(?!.*secret).*Credentials go in mqtt.username")]
    [InlineData("mqtt = { url = 'mqtt://host', topic = 'a/#' }", "mqtt.topic: write up to 100 letters")]
    public async Task What_a_make_or_a_module_cannot_do_is_a_configuration_error(string lines, string error)
    {
        using var folder = new TemporaryFolder();
        folder.Save("own.toml", CompletedCegasa);
        Outcome outcome = await Cli.RunAsync(
            "config",
            "check",
            folder.Save("bci.toml", $"master.bus = 'can0'\nio.main_high = 'file:high'\n{lines}"));

        Assert.Matches(error, outcome.Error);
        Assert.Equal(2, outcome.ExitCode);
    }

    private static Bench Cegasa() =>
        new(
            new RigOptions
            {
                Series = 1,
                Parallel = 1,
                MasterNodeId = 101,
                Batteries = BatteryKind.Of(Brand.Cegasa),
                Profile = ProfileReader.Read(CompletedCegasa, "own.toml", _ => null),
            });

    private static ObjectDictionary AddNode(Bench bench, int nodeId, params (int Index, DataType Type, long Value)[] objects)
    {
        LocalNode node = null;
        SimulatedBus.Tap cable = bench.Rig.MasterBus.Attach((in frame, now) => node.Receive(frame, now));
        node = new LocalNode(
            new ObjectDictionary(
                objects.Select(each =>
                    StandardObjects.Variable(each.Index, "Acme", each.Type, ObjectAccess.ReadOnly, each.Value)),
                nodeId),
            nodeId,
            cable);
        bench.Rig.Clock.Add(node.Step);
        return node.Dictionary;
    }
}
