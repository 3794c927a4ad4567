using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;
using Bci.Simulation.Time;

namespace Bci.Simulation.Bus;

/// <summary>A service tool that reads one node as fast as it can, beside the controller.</summary>
internal sealed class SecondMaster
{
    public static readonly ObjectAddress[] Objects =
    [
        new(0x2022, 1),
        new(0x2022, 2),
        new(0x2023, 1),
        new(0x2023, 2),
        new(0x5021, 1),
        new(0x5021, 2),
        new(0x6000),
        new(0x6070),
        new(0x6081),
    ];

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(20);

    private readonly SimulatedBus.Tap _cable;
    private readonly Actor _actor;
    private (int NodeId, Random Random)? _reading;

    public SecondMaster(VirtualClock clock, SimulatedBus bus)
    {
        _cable = bus.Attach((in _, _) => { });
        _actor = clock.Add(Step);
    }

    public void Start(int nodeId, Random random)
    {
        _reading = (nodeId, random);
        _actor.Wake();
    }

    public void Stop() => _reading = null;

    private TimeSpan Step(TimeSpan now)
    {
        if (_reading is not var (nodeId, random))
        {
            return Deadline.Never;
        }

        ObjectAddress address = Objects[random.Next(Objects.Length)];
        _cable.Send(CanFrame.Data(CobId.SdoRequest + nodeId, 8, SdoFrame.Initiate(SdoFrame.Upload, address)));
        return now + Interval;
    }
}
