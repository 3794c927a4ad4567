using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.Core.Switching;
using Bci.Gateway.Toml;
using Bci.Tests.Support;
using static Bci.CanOpen.DataType;

namespace Bci.Tests.Batteries;

public class ProfileLanguageTests
{
    private const string AskedVoltage = "objects.voltage = { at = '0x2101:0', type = 'u16', per_unit = 100 }\n";
    private const string OfVendor = "identity.vendor_id = 0x77\n";

    private static readonly (string, DataType, long)[] Basics =
    [
        ("0x1000:0", Unsigned32, 0),
        ("0x1018:1", Unsigned32, 0x77),
        ("0x2101:0", Unsigned16, 5000),
    ];

    [Theory]
    [InlineData("can_id = 0x38C, byte = 2, type = 'u32be', per_unit = 1024", "38C#00000000C800", 50)]
    [InlineData("can_id = 0x18FB3030, byte = 6, type = 'u16be', per_unit = 100", "18FB3030#000000000000139C", 50.2)]
    [InlineData("can_id = 0x10, extended = true, byte = 0, type = 'i16be', offset = 51", "00000010#FFFF", 50)]
    [InlineData("can_id = 0x400, byte = 0, type = 'f32be'", "400#42490000", 50.25)]
    [InlineData("pdo = 3, byte = 1, type = 'u8', per_unit = 10, offset = 40", "387#0069", 50.5)]
    public void A_voltage_alone_makes_a_profile_in_any_frame_and_byte_order(string place, string frame, double volts)
    {
        var make = OtherMake.Of($"network.battery_ids = [7, 7]\nobjects.voltage = {{ {place} }}");
        make.Broadcast(() => [frame, "010#0000"]);

        Assert.Equal((BankState.On, volts), (make.Connect().State, make.Values.Voltage.Value.Volts));
    }

    [Fact]
    public void An_identifier_may_count_on_with_the_node_id()
    {
        var make = OtherMake.Of(
            "network.battery_ids = [1, 8]\nobjects.voltage = { can_id = 0x4210, id_step = 0x100, byte = 0, type = 'u8' }");
        make.Broadcast(() => ["00004410#32", "00004411#32", "00004A10#32", "00004610#00"]);

        Assert.Equal([3], make.Scan());
    }

    [Fact]
    public void Asked_and_broadcast_values_mix_and_the_batterys_PDOs_are_left_as_they_are()
    {
        var make = OtherMake.Of(
            """
            [objects]
            temperature = { at = "0x2103:0", type = "u16", per_unit = 655, offset = -25 }
            soc = { pdo = 3, byte = 0, type = "u8" }
            voltage = { can_id = 0x38C, byte = 2, type = "u32be", per_unit = 1024 }
            """);
        make.AddNode(28, [.. Basics, ("0x2103:0", Unsigned16, 9825)]);
        bool sendsVoltage = true;
        make.Broadcast(() => sendsVoltage ? ["39C#22", "38C#00000000C800"] : ["39C#22"]);

        Bench bench = make.Connect();

        Assert.Equal((50, 34), (make.Values.Voltage.Value.Volts, make.Values.Soc.Value.Percent));
        Assert.Equal(-10, make.Values.TemperatureMax.Value.Celsius);
        Assert.All(make.Sent(0x61C), request => Assert.StartsWith("61C#40", request));
        Assert.Equal(["000#011C"], make.Sent(0).Distinct());
        sendsVoltage = false;
        Assert.Equal(["battery_missing 28"], bench.Run(3.1).Alarms);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(9)]
    public void Each_of_ten_registers_opens_the_bank_and_so_does_its_silence(int which)
    {
        IEnumerable<int> registers = Enumerable.Range(0, 10);
        var make = OtherMake.Of(
            "network.battery_ids = [7, 7]\nobjects.voltage = { can_id = 0x400, byte = 0, type = 'u8' }\n"
                + string.Concat(registers.Select(Register)));
        string[] words = [.. registers.Select(_ => "01")];
        make.Broadcast(() => ["400#32", .. registers.Where(i => words[i] != "").Select(i => $"41{i}#{words[i]}")]);
        Bench bench = make.Connect();

        words[which] = "03";
        Assert.Equal(["battery_alarm 7"], bench.Run(0.6).Alarms);
        Assert.Contains($"(bit 1: fault {which})", bench.FirstAlarmMessage);
        Assert.DoesNotContain("Reset", bench.FirstAlarmMessage);
        words[which] = "01";
        Assert.Empty(bench.Run(1).Alarms);
        words[which] = "";
        Assert.Equal(["battery_missing 7"], bench.Run(3.1).Alarms);

        static string Register(int i) =>
            $"[[flags]]\ncan_id = 0x41{i}\nbyte = 0\ntype = 'u8'\n"
            + $"bits = [{{ bit = 0, effect = 'ignore' }}, {{ bit = 1, name = 'fault {i}', effect = 'open' }}]\n";
    }

    [Fact]
    public void A_value_that_comes_seldom_lasts_as_long_as_its_profile_says()
    {
        var make = OtherMake.Of(
            "network.battery_ids = [7, 7]\nobjects.voltage = { can_id = 0x400, byte = 0, type = 'u8' }\n"
                + "objects.soc = { can_id = 0x401, byte = 0, type = 'u8', timeout_s = 20 }");
        bool sendsSoc = true;
        make.Broadcast(() => sendsSoc ? ["400#32", "401#40"] : ["400#32"]);
        Bench bench = make.Connect();

        sendsSoc = false;

        Assert.Equal(20, bench.Until(() => make.Values.Soc is null, 30), 0.7);
    }

    [Fact]
    public void Sync_and_other_frames_go_out_at_their_periods()
    {
        var make = OtherMake.Of($"{AskedVoltage}sync.period_s = 0.25\n[[send]]\ncan_id = 0x305\ndata = [1, 0xFF]\nperiod_s = 1");
        make.AddNode(7, Basics);
        Bench bench = make.Connect();
        bench.MasterFrames.Clear();

        bench.Run(10);

        Assert.Equal(Enumerable.Repeat("080#", 40), make.Sent(0x80));
        Assert.Equal(Enumerable.Repeat("305#01FF", 10), make.Sent(0x305));
    }

    [Fact]
    public void The_set_up_is_written_once_and_again_after_a_reboot()
    {
        var make = OtherMake.Of($"{OfVendor}{AskedVoltage}[[setup]]\nat = '0x2200:0'\ntype = 'i16be'\nvalue = -2");
        make.AddNode(7, [.. Basics, ("0x2200:0", Unsigned16, 0)]);
        Bench bench = make.Connect().Run(20);
        Assert.Equal(["607#2B002200FFFE0000"], Writes(make));

        make.Cable.Send(CanFrame.Parse("707#00"));

        Assert.Equal((BankState.On, 2), (bench.Run(2).State, Writes(make).Length));
    }

    [Theory]
    [InlineData(0x77, "0x2201:0", "object 0x2201")]
    [InlineData(0x78, "0x2200:0", "its vendor id")]
    public void A_write_that_is_refused_or_is_for_another_vendor_is_a_warning(int vendorId, string place, string cause)
    {
        var make = OtherMake.Of(
            $"identity.vendor_id = {vendorId}\n{AskedVoltage}[[setup]]\nat = '{place}'\ntype = 'u16'\nvalue = 5");
        ObjectDictionary battery = make.AddNode(7, [.. Basics, ("0x2200:0", Unsigned16, 0)]);

        Bench bench = make.Connect();

        Assert.Contains("battery_write_failed 7", bench.Warnings);
        Assert.Contains(bench.Supervisor.Warnings.Active.ToArray(), each => bench.Messages.Describe(each).Contains(cause));
        Assert.Equal(0ul, battery[0x2200].Raw);
    }

    [Fact]
    public void A_cabinet_is_told_to_connect_by_ON_alone_and_only_while_the_bank_is_open()
    {
        var make = OtherMake.Of(
            $"read_only = true\n{OfVendor}{AskedVoltage}objects.alarms = {{ at = '0x3000:1', type = 'u16' }}\n"
                + "alarms = { healthy_codes = [15], codes = [1, 2], connect_codes = [2] }\n"
                + "[[connect]]\nat = '0x3001:0'\ntype = 'u8'\nvalue = 1");
        ObjectDictionary cabinet = make.AddNode(2, [.. Basics, ("0x3000:1", Unsigned16, 2), ("0x3001:0", Unsigned8, 0)]);
        cabinet[0x3001].Written = () => cabinet[0x3000, 1].Set(15);
        make.Scan();
        Bench bench = make.Bench.Run(10);
        bench.Give(Command.Reset);
        Assert.Equal(["battery_alarm 2"], bench.Run(10).Alarms);
        Assert.EndsWith("ON may tell it to close.", bench.FirstAlarmMessage);

        // Neither after a breakdown, nor beside another alarm.
        cabinet[0x3000, 1].Set(1);
        bench.Run(2).Give(Command.On);
        cabinet[0x3000, 1].Set(2);
        cabinet[0x2101].Set(6500);
        bench.Run(8).Give(Command.On);
        cabinet[0x2101].Set(5000);
        Assert.Equal(["battery_alarm 2"], bench.Run(8).Alarms);

        Assert.Equal(Refusal.Alarm, bench.Give(Command.On));
        Assert.Equal(BankState.Off, bench.Run(2).State);
        bench.Connected().Give(Command.On);

        Assert.Single(Writes(make, nodeId: 2));
    }

    [Theory]
    [InlineData("objects.voltage = { type = 'u16' }", "5: objects.voltage does not say where it is")]
    [InlineData("objects.voltage = { at = '0x2101:0', pdo = 1, type = 'u16' }", "5: objects.voltage has both at and pdo")]
    [InlineData("objects.voltage = { can_id = 0x100, byte = 7, type = 'u16' }", "5: objects.voltage.byte must be")]
    [InlineData("objects.voltage = { can_id = 0x20000000, byte = 0, type = 'u8' }", "5: objects.voltage.can_id must be")]
    [InlineData("objects.voltage = { pdo = 1, byte = 0, type = 'u8be' }", "5: objects.voltage.type must be")]
    [InlineData("objects.voltage = { pdo = 1, byte = 0, type = 'u8', timeout_s = 9 }", "5: objects.voltage must come every")]
    [InlineData("objects.voltage = { can_id = 1, id_step = 1, byte = 0, type = 'u8' }", "network.battery_ids is missing")]
    [InlineData("objects.voltage = { at = '0x2101:0', type = 'u16', guess = true }", "5: objects.voltage is a guess")]
    [InlineData($"protocol = 'pdo'\n{AskedVoltage}", "6: objects.voltage.at needs asking")]
    [InlineData($"{AskedVoltage}[[reset]]\nat = '0x2200:0'\ntype = 'u8'\nvalue = 1", "identity.vendor_id is missing")]
    [InlineData($"{AskedVoltage}[[reset]]\nat = '0x6200:0'\ntype = 'u8'\nvalue = 256", "9: reset[1].value must be")]
    [InlineData($"{AskedVoltage}[[setup]]\npdo = 1\nbyte = 0\ntype = 'u8'\nvalue = 1", "6: setup[1] must be an object")]
    [InlineData($"{AskedVoltage}[[send]]\ncan_id = 1\nperiod_s = 0.001", "8: send[1].period_s must be")]
    [InlineData($"{AskedVoltage}[[send]]\ncan_id = 1\nperiod_s = 1\ndata = [1,2,3,4,5,6,7,8,9]", "9: send[1].data has 9 bytes")]
    [InlineData($"{AskedVoltage}[[send]]\ncan_id = 0\nperiod_s = 1\ndata = [0x81, 0]", "6: send[1] would stop or reset")]
    [InlineData("objects.voltage = { register = 1, type = 'u16' }\nnetwork.battery_ids = [1, 1]\nsync.period_s = 1", "7: ")]
    public void A_wrong_profile_gets_its_file_its_line_and_the_cause(string lines, string expected)
    {
        ConfigurationException wrong = Assert.Throws<ConfigurationException>(() => OtherMake.Of(lines));

        Assert.StartsWith("own.toml:", wrong.Message);
        Assert.Contains(expected, wrong.Message);
    }

    [Theory]
    [InlineData(1, "battery_has_own_id 1")]
    [InlineData(127, "unexpected_battery 1")]
    public void A_battery_on_node_1_is_seen_and_its_alarm_opens_the_bank(int masterNodeId, string warning)
    {
        var make = OtherMake.BuiltIn("cia418", 12.8, masterNodeId);
        make.Bench[11].Cable.IsPluggedIn = true;
        Bench bench = make.Connect();

        ObjectDictionary first = make.AddNode(
            1,
            ("0x1000:0", Unsigned32, 0x1A2),
            ("0x1001:0", Unsigned8, 0),
            ("0x6060:0", Unsigned32, 13_500));
        Assert.Equal([warning], bench.Run(4).Warnings);
        first[0x1001].Set(0x09);
        Assert.Equal(["battery_alarm 1"], bench.Run(2).Alarms);

        int[] stored = masterNodeId == 1 ? [11] : [1, 11];
        Assert.Equal(stored, make.Scan());
    }

    private static string[] Writes(OtherMake make, int nodeId = 7) =>
        [.. make.Sent(0x600 + nodeId).Where(request => request[4] == '2')];
}
