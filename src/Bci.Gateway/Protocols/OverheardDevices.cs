using Bci.CanOpen.Frames;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols;

/// <summary>The batteries that a listener has heard. Its scan is a time of listening, long enough to hear each one.</summary>
internal sealed class OverheardDevices(DriverContext context) : Discovery
{
    private readonly TimeSpan?[] _heardAt = new TimeSpan?[CobId.MaxNodeId + 1];
    private TimeSpan? _scanStart;
    private TimeSpan _now;

    public override int? ScanPercent => (int?)(100 * (_now - _scanStart) / context.MissingAfter);

    public bool Has(int nodeId) => _heardAt[nodeId] is not null;

    /// <summary>True if it is new.</summary>
    public bool NoteBattery(int nodeId, TimeSpan now)
    {
        bool isNew = !Has(nodeId);
        _heardAt[nodeId] = now;
        if (isNew)
        {
            Add(new Device(nodeId, null, null, IsBattery: true));
        }

        return isNew;
    }

    public override TimeSpan Step(TimeSpan now)
    {
        _now = now;

        // A watcher keeps whatever has turned up.
        for (int i = Devices.Length - 1; i >= 0 && context.Role == Role.Control; i--)
        {
            int nodeId = Devices[i].NodeId;
            if (now - _heardAt[nodeId] > context.MissingAfter)
            {
                _heardAt[nodeId] = null;
                Remove(nodeId);
            }
        }

        if (now >= _scanStart + context.MissingAfter)
        {
            _scanStart = null;
            ScanFinished?.Invoke(now);
        }

        return _scanStart + context.MissingAfter ?? Deadline.Never;
    }

    protected override void BeginScan(TimeSpan now) => _scanStart = _now = now;
}
