using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;
using Bci.Simulation.Bus;
using Bci.Simulation.Time;

namespace Bci.Tests.Support;

/// <summary>A PLC or a technician's adapter on a simulated bus. Its calls run the clock until they are answered.</summary>
internal sealed class Tool
{
    private readonly VirtualClock _clock;
    private readonly SimulatedBus.Tap _cable;
    private SdoClient _sdo;

    public Tool(VirtualClock clock, SimulatedBus bus)
    {
        _clock = clock;
        _cable = bus.Attach((in frame, now) => _sdo?.Receive(frame, now));
    }

    public byte[] Data => _sdo.Data.ToArray();

    public void Send(string frame) => _cable.Send(CanFrame.Parse(frame));

    public void Send(CanFrame frame) => _cable.Send(frame);

    /// <summary>From now on it reads these objects of each node in turn, and waits for no answer.</summary>
    public void Poll(int[] nodeIds, string objects, TimeSpan interval)
    {
        (int NodeId, ObjectAddress Address)[] round =
            [.. from nodeId in nodeIds from text in objects.Split(' ') select (nodeId, ObjectAddress.Parse(text))];
        int next = 0;
        _clock.Add(now =>
        {
            (int nodeId, ObjectAddress address) = round[next++ % round.Length];
            Send(CanFrame.Data(CobId.SdoRequest + nodeId, 8, SdoFrame.Initiate(SdoFrame.Upload, address)));
            return now + interval;
        });
    }

    public SdoAbortCode TryRead(int index, int sub = 0, int nodeId = 1, bool block = false) =>
        Transfer(nodeId, sdo => sdo.Upload(ObjectAddress.At(index, sub), _clock.Now, block));

    public long Read(int index, int sub = 0, int nodeId = 1)
    {
        Assert.Equal(SdoAbortCode.None, TryRead(index, sub, nodeId));
        return (long)_sdo.Value;
    }

    public SdoAbortCode Write(int index, int sub, long value, int sizeBytes, int nodeId = 1) =>
        Transfer(nodeId, sdo => sdo.Download(ObjectAddress.At(index, sub), (ulong)value, sizeBytes, _clock.Now));

    public SdoAbortCode Save() => Write(0x1010, 1, 0x6576_6173, 4);

    private SdoAbortCode Transfer(int nodeId, Action<SdoClient> begin)
    {
        begin(_sdo = new SdoClient(_cable, nodeId));
        while (_sdo.Step(_clock.Now) != Deadline.Never)
        {
            _clock.RunUntil(_clock.Now + TimeSpan.FromMilliseconds(1));
        }

        return _sdo.Result;
    }
}
