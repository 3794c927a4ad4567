using Bci.CanOpen;
using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols;
using Bci.Gateway.Service;
using Bci.Gateway.Setup;
using Bci.Host.Interfaces.Reports;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Plant;
using Bci.Simulation.Rigs;
using Bci.Simulation.Time;
using Bci.Tests.Support;

namespace Bci.Tests.Protocols;

/// <summary>What every battery protocol must do. Its readings are compared with the simulated cells themselves.</summary>
public abstract class ProtocolContract
{
    private Bench _bench;
    private FaultyCable _cable;

    internal abstract BatteryKind Kind { get; }

    internal virtual BatteryProfile Profile => BuiltInProfiles.Find(Kind.ProfileName).Completed(RigGroup.DataSheetOf(Kind.Brand));

    internal BatteryModel Victim => _bench.Rig.Bank.Models[BatteryCount / 2];

    /// <summary>An alarm is heard within a second, or within a round of a line that is slower.</summary>
    internal virtual double AlarmSeconds => 1.2;

    internal virtual double ScanSeconds => 15;

    /// <summary>What the protocol's fields can tell apart.</summary>
    internal virtual (double Volts, double Amperes) Tolerance => (0.02, 0.05);

    private int BatteryCount => Math.Min(3, Kind.Brand.MaxBatteries);

    private double MissingAfterSeconds => _bench.Supervisor.Settings[SettingTable.MissingAfter];

    [Fact]
    public void A_scan_finds_each_battery_and_its_readings_are_true()
    {
        Build(listsBatteries: false);
        Assert.Equal(Refusal.None, _bench.Run(2).Give(Command.Scan));
        _bench.Until(() => !_bench.Rig.Controller.IsScanning, ScanSeconds);
        Load();

        Assert.Equal(_bench.Rig.Bank.Models.Select(battery => battery.NodeId), _bench.Supervisor.Bank.Layout.NodeIds);
        AssertUndisturbed();
    }

    [Fact]
    public void Silence_opens_the_bank_in_time_and_ends_when_the_battery_is_back()
    {
        Connect();
        Victim.Cable.IsPluggedIn = false;

        _bench.Until(() => !_bench.Lines[Line.MainHigh], MissingAfterSeconds + 0.01);
        Assert.Equal([$"battery_missing {Victim.NodeId}"], _bench.Run(2).Alarms);
        Assert.Null(_bench.Supervisor.Bank.Batteries[BatteryCount / 2].Voltage);

        Victim.Cable.IsPluggedIn = true;
        _bench.Until(BankState.On, 15);
        _bench.Run(6);
        AssertReadingsAreTrue();
    }

    [Fact]
    public void Any_one_lost_frame_does_no_harm()
    {
        Connect();
        for (int lost = 1; lost <= 40; lost++)
        {
            int left = lost;
            _cable.Damage = frame => --left == 0 ? [] : [frame];
            _bench.Until(() => left <= 0, 30);
            _bench.Run(MissingAfterSeconds);
        }

        AssertUndisturbed();
    }

    [Fact]
    public void Noise_is_never_taken_for_a_battery()
    {
        Connect();
        var random = new Random(1);
        for (int burst = 0; burst < 30; burst++)
        {
            foreach (CanFrame frame in Noise(random))
            {
                _cable.Inject(frame);
            }

            _bench.Run(3.1);
            AssertUndisturbed();
        }
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.35)]
    [InlineData(0.6)]
    public void A_late_answer_is_never_taken_for_another(double seconds)
    {
        Connect();
        for (int round = 0; round < 20; round++)
        {
            _cable.HoldsUntil = _bench.Rig.Now + TimeSpan.FromSeconds(seconds);
            for (int look = 0; look < 41; look++)
            {
                _bench.Run(0.1);
                AssertUndisturbed();
            }
        }
    }

    [Fact]
    public void Answers_that_are_too_late_open_the_bank()
    {
        Connect();
        _cable.HoldsUntil = _bench.Rig.Now + TimeSpan.FromSeconds(MissingAfterSeconds + 1);

        _bench.Until(() => !_bench.Lines[Line.MainHigh], MissingAfterSeconds + 0.01);
        _bench.Until(BankState.On, 20);
        _bench.Run(6);
        AssertReadingsAreTrue();
    }

    [Fact]
    public void A_message_of_the_wrong_length_counts_as_silence()
    {
        Connect();
        _cable.Damage = Shorten;

        _bench.Until(() => !_bench.Lines[Line.MainHigh], MissingAfterSeconds + 0.3);
        Assert.Equal(
            _bench.Rig.Bank.Models.Select(battery => $"battery_missing {battery.NodeId}"),
            _bench.Run(MissingAfterSeconds).Alarms);
    }

    [Fact]
    public void An_alarm_opens_the_bank_and_names_its_battery()
    {
        Connect();
        Victim.Inject(Bms.TooHot);

        _bench.Until(() => !_bench.Lines[Line.MainHigh], AlarmSeconds);
        Assert.Equal([$"battery_alarm {Victim.NodeId}"], _bench.Run(3).Alarms);
        Assert.Equal(Refusal.Alarm, _bench.Give(Command.On));

        Victim.Inject(0);
        _bench.Until(() => _bench.Alarms is [], 5);
        _bench.Connected();
    }

    [Fact]
    public void After_a_reboot_the_battery_is_read_as_it_now_is()
    {
        Connect();
        Victim.Cable.IsPluggedIn = false;
        _bench.Run(0.3);
        Victim.Cells.Soc = 0.7;
        Victim.Cable.IsPluggedIn = true;
        Reboot();

        _bench.Run(15);
        AssertUndisturbed();
    }

    [Fact]
    public void A_technician_can_inspect_a_battery_and_is_told_of_a_silent_one()
    {
        Connect();
        BatteryProtocol protocol = _bench.Rig.Installation.Protocol;
        BatteryDetails details = protocol.Inspect(new RigAccess(_bench), Victim.NodeId);
        Assert.Equal(Victim.Cells.Volts, details.Values["voltage"], Tolerance.Volts);

        Victim.Cable.IsPluggedIn = false;
        _bench.Run(MissingAfterSeconds);
        Assert.Equal(
            "no_answer",
            Assert.Throws<ServiceRefusal>(() => protocol.Inspect(new RigAccess(_bench), Victim.NodeId)).Reason);
    }

    [Fact]
    public void A_listener_that_joins_late_finds_each_battery_with_its_values_its_alarm_and_its_silence()
    {
        Connect();
        var listener = new Listener(_bench.Rig);
        _bench.Run(20);

        Assert.Empty(listener.Faults);
        foreach ((BatteryModel battery, BatteryReport read) in _bench.Rig.Bank.Models.Zip(listener.Batteries))
        {
            Assert.Equal(battery.NodeId, read.Node);
            Assert.Equal(battery.Cells.Volts, read.VoltageV.Value, Tolerance.Volts);
            Assert.Equal(battery.Cells.Amperes, read.CurrentA.Value, Tolerance.Amperes);
        }

        Assert.Equal(BatteryCount, listener.Batteries.Length);
        Victim.Inject(Bms.TooHot);
        _bench.Run(AlarmSeconds + 0.8);
        Assert.Equal([$"battery_alarm {Victim.NodeId}"], listener.Faults.Take(1));

        _bench.Rig.Bank.Models[0].Cable.IsPluggedIn = false;
        _bench.Run(2 * MissingAfterSeconds);
        listener.Wait();
        Assert.Contains($"battery_missing {_bench.Rig.Bank.Models[0].NodeId}", listener.Faults);
    }

    /// <summary>
    /// What is not meant for the controller. On CAN, that is frames of other nodes, and extended and remote ones of any.
    /// </summary>
    internal virtual IEnumerable<CanFrame> Noise(Random random)
    {
        for (int i = 0; i < 50; i++)
        {
            uint foreign = (uint)((random.Next(1, 15) << 7) | random.Next(100, 128));
            uint own = (uint)((random.Next(1, 15) << 7) | Victim.NodeId);
            uint rawId = random.GetItems([foreign, own | CanFrame.ExtendedFlag, own | CanFrame.RemoteFlag], 1)[0];
            yield return new CanFrame(rawId, random.Next(9), (ulong)random.NextInt64());
        }
    }

    /// <summary>A battery's frame, such that its message is one byte short.</summary>
    internal virtual IEnumerable<CanFrame> Shorten(CanFrame frame) =>
        [new CanFrame(frame.RawId, frame.Length - 1, frame.Payload)];

    /// <summary>What the battery says when its power is back, if anything.</summary>
    internal virtual void Reboot() { }

    private void Build(bool listsBatteries)
    {
        var clock = new VirtualClock(TimeSpan.FromSeconds(100));
        SimulatedBus controllerBus = NewBus(clock);
        SimulatedBus batteryBus = NewBus(clock);
        _cable = new FaultyCable(clock, controllerBus, batteryBus);
        var options = new RigOptions
        {
            Series = 1,
            Parallel = BatteryCount,
            Batteries = Kind,
            Profile = Profile,
            MasterNodeId = Kind.Brand.ControllerNodeId,
            ListsBatteries = listsBatteries,
        };
        var bank = new SimulatedBank(clock, [batteryBus], series: 1, BatteryCount, Kind);
        _bench = new Bench(new Rig(options, clock, controllerBus, bank: bank));
    }

    private SimulatedBus NewBus(VirtualClock clock) =>
        Kind.Brand.Baud is { } baud ? new(clock, baud) { IsSerial = true } : new(clock);

    private void Connect()
    {
        Build(listsBatteries: true);
        Load();
    }

    /// <summary>Each battery differs from the others, so that a mix-up shows.</summary>
    private void Load()
    {
        foreach ((int index, BatteryModel battery) in _bench.Rig.Bank.Models.Index())
        {
            battery.Cells.Soc = 0.505 + (0.1 * index);
            battery.Cells.HoldsItsState = true;
        }

        _bench.Connected().Circuit.LoadAmperes = 12;
        _bench.Run(10);
    }

    private void AssertUndisturbed()
    {
        Assert.Equal((BankState.On, 1), (_bench.State, _bench.Closes(Line.MainHigh)));
        AssertReadingsAreTrue();
    }

    private void AssertReadingsAreTrue()
    {
        foreach ((int index, BatteryModel battery) in _bench.Rig.Bank.Models.Index())
        {
            BatteryValues read = _bench.Supervisor.Bank.Batteries[index];
            Assert.Equal(battery.Cells.Volts, read.Voltage.Value.Volts, Tolerance.Volts);
            Assert.Equal(battery.Cells.Amperes, read.Current.Value.Amperes, Tolerance.Amperes);
            Assert.Equal(battery.Cells.Soc * 100, read.Soc.Value.Percent, 1.0);
        }
    }
}
