using Bci.CanOpen;
using Bci.CanOpen.Frames;

namespace Bci.Gateway.Protocols.BroadcastPdo;

/// <summary>Finds batteries that send by themselves. It asks nothing: a scan is a time of listening.</summary>
internal sealed class BroadcastDiscovery(DriverContext context) : Discovery
{
    private static readonly TimeSpan ScanTime = TimeSpan.FromSeconds(1.5);

    private readonly TimeSpan[] _heardAt = new TimeSpan[CobId.MaxNodeId + 1];
    private TimeSpan? _scanStart;
    private TimeSpan _now;

    public override int? ScanPercent => (int?)(100 * (_now - _scanStart) / ScanTime);

    protected override void BeginScan(TimeSpan now) => _scanStart = _now = now;

    public void Receive(in CanFrame frame, TimeSpan now)
    {
        Heard.Note(frame, now);
        if (context.Profile.SenderOf(frame, onlyNodeId: null) is not { } nodeId)
        {
            return;
        }

        _heardAt[nodeId] = now;
        double usersVolts = context.NominalVoltage.Volts;
        if (Find(nodeId) is null && ProfileFit.FitsFrames(context.Profile, nodeId, Heard, now - ScanTime, usersVolts))
        {
            Add(new Device(nodeId, null, null, IsBattery: true));
        }
    }

    public override TimeSpan Step(TimeSpan now)
    {
        _now = now;
        bool isOver = now >= _scanStart + ScanTime;
        for (int i = Devices.Length - 1; i >= 0; i--)
        {
            if (now - _heardAt[Devices[i].NodeId] > (isOver ? ScanTime : 3 * ScanTime))
            {
                Remove(Devices[i].NodeId);
            }
        }

        if (isOver)
        {
            _scanStart = null;
            ScanFinished?.Invoke(now);
        }

        return _scanStart + ScanTime ?? Deadline.Never;
    }
}
