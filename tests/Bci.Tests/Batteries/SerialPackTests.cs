using System.Text;
using Bci.CanOpen.Links.Serial;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Rigs;
using Bci.Testing;
using Bci.Tests.Support;
using Bci.Tests.Watching;

namespace Bci.Tests.Batteries;

/// <summary>What the serial makes need beyond the contract.</summary>
public class SerialPackTests
{
    public static TheoryData<string> Profiles => ["pace", "pylontech-rs485", "jk-pb", "jbd", "seplos-v3", "seplos"];

    [Theory]
    [InlineData(
        "pace",
        "~25014642E00201FD30 ~25014644E00201FD2E ~250146D90000FD91 ~250146DB0000FD88 ~250146D50000FD95 ~250146D70000FD93 "
            + "~250146C10000FD9A")]
    [InlineData("pylontech-rs485", "~20024642E00202FD33 ~20024644E00202FD31 ~20024692E00202FD2E ~200246510000FDAC")]
    [InlineData("jk-pb", "011016200001020000D6F1 0110161E0001020000D22F")]
    [InlineData("jbd", "DDA50300FFFD77 DDA50400FFFC77 DDA50500FFFB77")]
    [InlineData("seplos-v3", "0004100000127516 00041100001A752C 00011200009038CF 00041300006A7570")]
    public void Only_the_documented_reading_requests_are_ever_sent(string profile, string requests)
    {
        Bench bench = New(profile, 1);
        Dictionary<TimeSpan, byte[]> sent = [];
        bench.Rig.Sending += (port, bytes) =>
            sent[bench.Rig.Now] = [.. sent.GetValueOrDefault(bench.Rig.Now, []), .. port == Port.Master ? bytes.ToArray() : []];
        bench.Connected().Pack(0).Inject(Bms.TooHot);
        Array.ForEach([Command.Reset, Command.On, Command.Wake, Command.Off], command => bench.Run(20).Give(command));

        IEnumerable<string> texts = sent.Values.Where(bytes => bytes.Length > 0)
            .Select(bytes => bytes[0] == '~' ? Encoding.ASCII.GetString(bytes).TrimEnd() : Convert.ToHexString(bytes));
        Assert.Equal(requests.Split(' ').Order(), texts.Distinct().Order());
    }

    [Theory]
    [InlineData("pace", "45 90 55.2 46.4")]
    [InlineData("pylontech-rs485", "50 100 52.5 45")]
    [InlineData("jk-pb", "45 90 55.2 46.4")]
    [InlineData("jbd", "50 100 55.2 46.4")]
    [InlineData("seplos-v3", "50 100 55.2 46.4")]
    public void The_limits_are_the_packs_own_from_the_first_moment_and_the_user_can_lower_them(string profile, string limits)
    {
        Bench bench = New(profile, 1).Ready();
        var pack = bench.Supervisor.Bank.Batteries[0];
        var bank = bench.Connected().Supervisor.Limits;
        string currents = $"{pack.ChargeRequest?.Amperes} {pack.DischargeLimit?.Amperes}";
        Assert.Equal(limits, $"{currents} {bank.ChargeVoltage.Volts} {bank.DischargeVoltage.Volts}");

        bench.Change("battery.max_charge_a", 20);
        bench.Change("battery.max_discharge_a", 30);
        pack = bench.Run(3).Supervisor.Bank.Batteries[0];
        Assert.Equal((20, 30), (pack.ChargeRequest?.Amperes, pack.DischargeLimit?.Amperes));
    }

    [Fact]
    public void A_pack_that_tells_no_limits_gets_the_settings_and_one_that_stops_is_blind()
    {
        Bench bench = New("pylontech-rs485", 1);
        var pack = (SimulatedPylontechRs485)bench.Pack(0);
        pack.TellsLimits = false;
        Assert.Equal(50, bench.Connected().Supervisor.Bank.Batteries[0].DischargeLimit?.Amperes);
        Assert.Equal(["limits_unheard 2"], bench.Warnings);

        pack.TellsLimits = true;
        Assert.Equal(100, bench.Run(12).Supervisor.Bank.Batteries[0].DischargeLimit?.Amperes);
        Assert.Empty(bench.Warnings);

        pack.TellsLimits = false;
        Assert.Equal(["guard_blind 2"], bench.Run(5).Warnings);
        Assert.Equal((BankState.On, 0), (bench.State, bench.Supervisor.Limits.Charge.Amperes));
    }

    [Fact]
    public void A_pack_that_tells_no_limits_is_no_warning_once_the_user_has_set_them()
    {
        Bench bench = New("pylontech-rs485", 1, ("battery.max_charge_a", 25), ("battery.max_discharge_a", 37));
        ((SimulatedPylontechRs485)bench.Pack(0)).TellsLimits = false;

        Assert.Empty(bench.Connected().Warnings);
    }

    [Fact]
    public void A_discharge_limit_that_a_pack_has_stopped_telling_holds_across_a_restart()
    {
        Bench bench = New("pylontech-rs485", 1, ("battery.max_discharge_a", 150)).Connected();
        ((SimulatedPylontechRs485)bench.Pack(0)).TellsLimits = false;
        bench.Run(15).Restart();

        Assert.Equal(100, bench.Run(15).Supervisor.Bank.Batteries[0].DischargeLimit?.Amperes);
    }

    [Theory]
    [InlineData("00")]
    [InlineData("0000")]
    [InlineData("FFFFFFFFFF")]
    public void A_tail_on_a_Pylontech_status_neither_raises_nor_hides_an_alarm(string tail)
    {
        Bench bench = New("pylontech-rs485", 1);
        ((SimulatedPylontechRs485)bench.Pack(0)).StatusTail = tail;
        Assert.Empty(bench.Connected().Run(10).Warnings);

        bench.Pack(0).Inject(Bms.TooHot);
        Assert.Equal(["battery_alarm 2"], bench.Run(5).Alarms);
    }

    [Theory]
    [InlineData("pace", "pace/p16s100a.txt")]
    [InlineData("pylontech-rs485", "pylontech-rs485/pace-in-pylontech-mode.txt")]
    [InlineData("jk-pb", "jk-rs485/pb-8s-charging.txt")]
    [InlineData("jbd", "jbd/sp04s034.txt")]
    [InlineData("jbd", "jbd/sp15s001-2018.txt")]
    [InlineData("seplos-v3", "seplos-v3/sp05b-charging.txt")]
    public void No_real_reply_that_is_cut_or_has_a_wrong_bit_gives_other_values(string profile, string capture)
    {
        foreach ((byte[] request, byte[] reply) in Captures.Exchanges(capture))
        {
            HashSet<string> sound = [.. AnswersIn(profile, request, reply).Answers];
            for (int at = 0; at < reply.Length; at++)
            {
                (byte[] before, byte[] after) = (reply[..at], reply[(at + 1)..]);
                byte[][] damaged = [before, [.. before, .. after], [.. before, (byte)(reply[at] ^ 4), .. after]];
                Assert.Subset(sound, damaged.SelectMany(bytes => AnswersIn(profile, request, bytes).Answers).ToHashSet());
            }

            Assert.True(AnswersIn(profile, request, [.. reply[..9], .. reply[10..]]).IsDamaged);
        }
    }

    [Theory]
    [MemberData(nameof(Profiles))]
    public void An_echo_is_counted_and_does_no_harm(string profile)
    {
        Bench bench = New(profile, 1);
        SimulatedBus.Tap adapter = bench.Rig.MasterBus.Attach((in _, _) => { });
        bench.Rig.Sending += (port, bytes) => (port == Port.Master ? adapter : null)?.Send(bytes);
        ((SerialPack)bench.Pack(0)).Delay = TimeSpan.FromMilliseconds(40);
        bench.Connected().Run(20);

        Assert.Equal((BankState.On, 0), (bench.State, bench.Count(EventKind.AlarmRaised)));
        Assert.InRange(bench.Rig.Controller.Master.UnknownFrames + bench.Rig.Controller.Master.MalformedFrames, 20, 1000);
    }

    [Theory]
    [InlineData("pace")]
    [InlineData("pylontech-rs485")]
    [InlineData("jk-pb")]
    [InlineData("seplos-v3")]
    public void A_second_masters_answers_are_counted_and_a_listener_supervises_by_them(string profile)
    {
        Bench asking = New(profile, 2);
        var options = Packs.Of(BrandOf(profile), 2) with { Listens = true };
        Rig listening = Beside(asking.Rig, options);
        int sent = 0;
        listening.Sending = (port, _) => sent += port == Port.Master ? 1 : 0;
        asking.Pack(1).Cells.Soc = 0.6;
        asking.Run(15);

        Assert.Null(listening.Supervisor.Bank.UnreadyNode);
        Assert.Equal((0, 60), (sent, Math.Round(listening.Supervisor.Bank.Batteries[1].Soc.Value.Percent)));

        Rig third = Beside(asking.Rig, options with { Listens = false, Parallel = 1 });
        for (int look = 0; look < 300; look++)
        {
            asking.Run(0.1);
            Assert.Equal(80, third.Supervisor.Bank.Batteries[0].Soc?.Percent ?? 80, 0.5);
        }

        Assert.True(third.Controller.Master.UnknownFrames > 0);
    }

    [Theory]
    [MemberData(nameof(Profiles))]
    public void A_pack_that_answers_half_a_second_late_gets_ready(string profile)
    {
        Bench bench = New(profile, Math.Min(2, BrandOf(profile).MaxBatteries), ("bank.missing_after_s", 8));
        bench.WithPacks(pack => ((SerialPack)pack).Delay = TimeSpan.FromMilliseconds(500));

        Assert.Equal(BankState.On, bench.Run(15).Connected().Run(90).State);
        Assert.Equal(0, bench.Count(EventKind.AlarmRaised));
    }

    [Theory]
    [MemberData(nameof(Profiles))]
    public void No_voltage_is_an_alarm_from_the_second_reading_on(string profile)
    {
        Bench bench = New(profile, 1).Connected();
        bench.Pack(0).MisreportOnce(Sensor.Volts, 0);
        Assert.Equal(BankState.On, bench.Run(5).State);

        bench.Rig.Stepped += () => bench.Pack(0).MisreportOnce(Sensor.Volts, 0);
        bench.Until(BankState.Alarm, 2.5);
        Assert.Contains("its voltage reads 0 V", bench.FirstAlarmMessage);
    }

    [Fact]
    public void Sixteen_JK_packs_are_supervised_beside_their_master_through_lost_answers()
    {
        Bench bench = New("jk-pb", 16, ("bank.minimum_batteries", 15));
        int sent = 0;
        bench.Rig.Sending += (port, _) => sent += port == Port.Master ? 1 : 0;
        bench.Run(8).Connected();
        for (int loss = 1; loss <= 10; loss++)
        {
            int frames = 0;
            bench.Rig.MasterBus.Interference = _ => new FrameFate(IsLost: ++frames == 17 * loss);
            bench.Run(21);
        }

        Assert.Equal((0, 0), (sent, bench.Count(EventKind.WarningRaised)));
        Assert.Equal(16 * 90, bench.Supervisor.Limits.Discharge.Amperes, 0.5);
        bench.Pack(5).Cable.IsPluggedIn = false;
        Assert.Equal(["battery_missing 5"], bench.Run(21).Warnings);

        // Without their master, nobody asks.
        bench.Pack(0).Cable.IsPluggedIn = false;
        bench.Until(BankState.Alarm, 21);
    }

    [Fact]
    public void A_JK_identity_record_reaches_no_log_whoever_asks_and_however_it_is_damaged()
    {
        var flight = new Flight();
        var bench = new Bench(Packs.Of(Brand.JkPb, 1) with { FlightLog = flight });
        var onWire = new Listener(bench.Rig);
        SimulatedBus.Tap laptop = bench.Rig.MasterBus.Attach((in _, _) => { });
        flight.Follow(bench.Rig);
        bench.Connected();
        for (int lost = 0; lost < 45; lost++)
        {
            int frames = 0;
            bench.Rig.MasterBus.Interference = _ => new FrameFate(IsLost: ++frames == lost);
            SerialLink.Send(laptop, Convert.FromHexString("0110161C0001020000D3CD"));
            bench.Run(1.13);
        }

        bench.Pack(0).Inject(Bms.TooHot);
        bench.Run(3);
        IEnumerable<string> lines = flight.RecordingOf(flight.Trips[0]).Where(line => line.Contains(" master "));
        string logged = string.Concat(lines.Select(line => line.Split('#')[1]));
        string password = Convert.ToHexString("password"u8);
        Assert.Contains(password, string.Concat(onWire.Heard.Select(each => Convert.ToHexString(each.Frame.ToArray()))));
        Assert.DoesNotContain(password[..6], logged);
        Assert.DoesNotContain(password[^6..], logged);
        Assert.Null(flight.WhyNotReached(flight.Trips[0]));
    }

    [Theory]
    [MemberData(nameof(Profiles))]
    public void A_JK_identity_record_reaches_no_log_of_any_other_profile(string profile)
    {
        var flight = new Flight();
        var bench = new Bench(Packs.Of(BrandOf(profile), 1) with { FlightLog = flight });
        SimulatedBus.Tap jk = bench.Rig.MasterBus.Attach((in _, _) => { });
        flight.Follow(bench.Rig);
        bench.Connected();
        SerialLink.Send(jk, [0x55, 0xAA, 0xEB, 0x90, 3, .. new byte[113], .. "password"u8, .. new byte[174]]);
        bench.Run(2).Pack(0).Inject(Bms.TooHot);
        bench.Run(8);

        IEnumerable<string> lines = flight.RecordingOf(flight.Trips[0]).Where(line => line.Contains(" master "));
        Assert.DoesNotContain(Convert.ToHexString("pass"u8), string.Concat(lines.Select(line => line.Split('#')[1])));
    }

    [Theory]
    [InlineData("pace", 4)]
    [InlineData("jk-pb", 15)]
    [InlineData("pylontech-rs485", 16)]
    [InlineData("seplos-v3", 16)]
    public void A_cable_that_takes_half_of_the_packs_leaves_the_others_present(string profile, int count)
    {
        Bench bench = New(profile, count, ("bank.minimum_batteries", count / 2)).Run(30).Connected();
        BatteryModel[] lost = [.. bench.Rig.Bank.Models.TakeLast(count / 2)];
        for (int round = 0; round < 5; round++)
        {
            Array.ForEach(lost, pack => pack.Cable.IsPluggedIn = false);
            Assert.Equal(lost.Select(pack => $"battery_missing {pack.NodeId}"), bench.Run(30.3).Warnings);
            Array.ForEach(lost, pack => pack.Cable.IsPluggedIn = true);
            Assert.Empty(bench.Run(60).Warnings);
        }

        IEnumerable<string> raised =
            from happened in bench.Rig.Storage.Events
            where happened.Kind is EventKind.AlarmRaised or EventKind.WarningRaised
            select $"{happened.Fault.Fault} {happened.Fault.Subject}";
        Assert.Equal(
            string.Join(", ", lost.Select(pack => $"BatteryMissing {pack.NodeId}: 5").Order()),
            string.Join(", ", raised.CountBy(fault => fault).Select(each => $"{each.Key}: {each.Value}").Order()));
    }

    private static Brand BrandOf(string profile) => Brand.All.Single(brand => brand.ProfileName == profile);

    private static Rig Beside(Rig first, RigOptions options) =>
        new(options, first.Clock, first.MasterBus, bank: first.Bank, switches: new([]));

    private static Bench New(string profile, int packs, params (string, double)[] settings) =>
        new(Packs.Of(BrandOf(profile), packs), settings);

    private static (string[] Answers, bool IsDamaged) AnswersIn(string name, byte[] request, byte[] reply)
    {
        BatteryProfile profile = BuiltInProfiles.Find(name);
        SerialCodec codec = ((SerialProtocol)ProtocolRegistry.Of(profile)).NewCodec(profile);
        var reader = new Reader();
        Array.ForEach([.. request, .. reply], next => codec.Take(next, reader));
        codec.NoteSilence(reader);
        return ([.. reader.Answers], reader.IsDamaged);
    }

    private sealed class Reader : ILineReader
    {
        public List<string> Answers { get; } = [];

        public bool IsDamaged { get; private set; }

        public void OnAnswer(Question question, ReadOnlySpan<byte> data) =>
            Answers.Add($"{question} {Convert.ToHexString(data)}");

        public void OnRefusal(int address) { }

        public void OnOtherMessage() { }

        public void OnDamage() => IsDamaged = true;
    }
}
