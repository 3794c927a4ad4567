using Bci.CanOpen.Frames;
using Bci.Core.Switching;
using Bci.Gateway.Setup;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;
using Bci.Tests.Support;

namespace Bci.Tests.Watching;

/// <summary>What a watcher makes of a whole bank, which a controller runs.</summary>
public class WatchedBankTests
{
    public static MatrixTheoryData<object, int, bool, string> Reads =>
        new(
            [PdoSupport.None, PdoSupport.Mappable],
            [1, 4],
            [true, false],
            ["6060", "1001", "6060 2010 6081 6010 2004 1001"]);

    [Theory]
    [MemberData(nameof(Reads))]
    public void A_controller_that_a_PLC_reads_is_no_battery(object pdos, int series, bool startsLate, string objects)
    {
        Bench bench = BankOf(series, (PdoSupport)pdos);
        new Tool(bench.Rig.Clock, bench.Rig.MasterBus).Poll([1], objects, TimeSpan.FromMilliseconds(50));
        var listener = new Listener(startsLate ? bench.Connected().Rig : bench.Rig, series);
        bench.Run(20);

        Assert.Contains(listener.Heard, heard => heard.Frame.Id == CobId.SdoResponse + 1);
        Assert.Equal(2 * series, listener.Batteries.Length);
        Assert.DoesNotContain(listener.Batteries, battery => battery.Node == 1);
        Assert.Empty(listener.Faults);
    }

    [Theory]
    [InlineData(PdoSupport.None, 1, true)]
    [InlineData(PdoSupport.None, 3, true)]
    [InlineData(PdoSupport.None, 3, false)]
    [InlineData(PdoSupport.Mappable, 3, true)]
    [InlineData(PdoSupport.Mappable, 3, false)]
    public void A_battery_with_the_usual_id_of_a_controller_is_shown_with_its_alarm(object pdos, int count, bool startsLate)
    {
        var options = new RigOptions
        {
            Series = 1,
            Parallel = count,
            MasterNodeId = 127,
            ListsBatteries = false,
            Batteries = new BatteryKind((PdoSupport)pdos),
            Profile = BuiltInProfiles.Find("super-b"),
        };
        var bench = new Bench(options);
        bench[11].Cable.IsPluggedIn = false;
        var battery = new SimulatedBattery(bench.Rig.Clock, bench.Rig.MasterBus, nodeId: 1, serialNumber: 1, options.Batteries);
        bench.Run(1).Give(Command.Scan);
        var listener = new Listener(startsLate ? bench.Run(10).Rig : bench.Rig);
        bench.Run(15);
        battery.Inject(Bms.TooHot);
        bench.Run(0.1);

        Assert.Equal(count, listener.Batteries.Length);
        Assert.Equal(["battery_alarm 1"], listener.Faults);
    }

    [Fact]
    public void Batteries_that_do_not_fill_their_strings_are_warned_of_until_they_do()
    {
        Bench bench = BankOf(series: 4, PdoSupport.None);
        bench[12].Cable.IsPluggedIn = false;
        var listener = new Listener(bench.Rig, series: 4);
        bench.Run(10);

        Assert.Equal(["strings_incomplete"], listener.Faults);
        Assert.Contains("There are 7, and a string has 4.", listener.Status.Warnings[0].Message);

        bench[12].Cable.IsPluggedIn = true;
        bench.Run(10);

        Assert.Empty(listener.Faults);
        Assert.Equal((4, 2), (listener.Status.Bank.Series, listener.Status.Bank.Parallel));
    }

    [Fact]
    public void The_summary_says_what_a_controller_would_do_and_never_that_the_bank_is_off()
    {
        Bench bench = BankOf(series: 4, PdoSupport.Mappable).Connected();
        var listener = new Listener(bench.Rig, series: 4);
        Assert.Equal("No battery has been heard yet.", listener.Status.Summary.Text);

        bench.Run(1);
        Assert.Equal("As the controller, bci would not switch the bank on yet.", listener.Status.Summary.Text);

        bench.Run(15);
        Assert.Equal("As the controller, bci would allow the bank to be on.", listener.Status.Summary.Text);

        bench[21].Inject(Bms.TooHot);
        bench.Run(1);
        Assert.StartsWith("As the controller, bci would switch the bank off: battery 21", listener.Status.Summary.Text);
    }

    private static Bench BankOf(int series, PdoSupport pdos) =>
        new(new RigOptions { Series = series, Batteries = new BatteryKind(pdos), Profile = BuiltInProfiles.Find("super-b") });
}
