using Bci.CanOpen.Frames;
using Bci.CanOpen.Pdos;
using Bci.CanOpen.Sdo;
using Bci.Gateway.Replaying;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Watching;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;
using Bci.Tests.Support;

namespace Bci.Tests.Watching;

/// <summary>A listener that hears only a part of how a master sets up a battery's PDOs.</summary>
public class MissedSetUpTests
{
    public static TheoryData<object, bool> Kinds =>
        new() { { PdoSupport.Mappable, false }, { PdoSupport.Mappable, true }, { PdoSupport.Fixed, false } };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void It_may_begin_at_any_frame(object pdos, bool isPlain) =>
        AssertReadsTheBattery(new((PdoSupport)pdos, isPlain), (frames, index) => frames[index..]);

    [Theory]
    [MemberData(nameof(Kinds))]
    public void It_may_lose_any_frame(object pdos, bool isPlain) =>
        AssertReadsTheBattery(new((PdoSupport)pdos, isPlain), (frames, index) => [.. frames[..index], .. frames[(index + 1)..]]);

    private static void AssertReadsTheBattery(BatteryKind kind, Func<List<TimedFrame>, int, List<TimedFrame>> heardOf)
    {
        var options = new RigOptions { Series = 1, Parallel = 1, Batteries = kind, Profile = BuiltInProfiles.Find("super-b") };
        var bench = new Bench(options);
        var listener = new Listener(bench.Rig);
        bench.Run(8);
        bench[11].Inject(Bms.TooHot);
        bench.Run(1);
        int lastOfSetUp = listener.Heard.FindLastIndex(IsAboutPdos);
        Assert.True(lastOfSetUp > 20);

        Assert.All(Enumerable.Range(0, lastOfSetUp + 20), index =>
        {
            List<TimedFrame> frames = heardOf(listener.Heard, index);
            var replay = new LogReplay(listener.Setup.Installation, listener.Setup.Settings, _ => { }, frames[0].At);
            frames.ForEach(heard => replay.Take(heard.Frame, heard.At));

            BatteryReport battery = Assert.Single(LastValues.OfBatteries(replay.Controller));
            Assert.Equal((11, true), (battery.Node, battery.Present));
            Assert.Equal(bench[11].Cells.Volts, battery.VoltageV.Value, 0.01);
            Assert.Equal(["battery_alarm 11"], Bench.Codes(replay.Controller.Supervisor.Alarms));
        });
    }

    private static bool IsAboutPdos(TimedFrame heard) =>
        CobId.Function(heard.Frame) == CobId.SdoResponse
        && SdoFrame.Address(heard.Frame).Index is >= Pdo.FirstTransmitIndex and < 0x2000;
}
