using System.Runtime.InteropServices;
using Bci.CanOpen.Frames;

namespace Bci.Gateway.Protocols;

/// <summary>Knows who is on the master bus.</summary>
internal abstract class Discovery
{
    private readonly List<Device> _devices = [];

    public bool IsScanning => ScanPercent is not null;

    public abstract int? ScanPercent { get; }

    /// <summary>In ascending order.</summary>
    public ReadOnlySpan<Device> Devices => CollectionsMarshal.AsSpan(_devices);

    /// <summary>It is kept up at least until <see cref="ListensUntil"/>.</summary>
    public HeardFrames Heard { get; } = new();

    public TimeSpan ListensUntil { get; set; }

    public Action<TimeSpan>? ScanFinished { get; set; }

    /// <summary>The bus failed during the last scan, so a node that it did not find may be there.</summary>
    public bool HasScanFailed { get; protected set; }

    public void ScanAll(TimeSpan now)
    {
        HasScanFailed = false;
        BeginScan(now);
    }

    public void NoteBus(bool isDown) => HasScanFailed |= isDown && IsScanning;

    public virtual void Investigate(int nodeId, TimeSpan now)
    {
    }

    public virtual void ProbeAgain(int nodeId, TimeSpan now)
    {
    }

    public virtual TimeSpan Step(TimeSpan now) => Deadline.Never;

    public Device? Find(int nodeId)
    {
        foreach (Device device in Devices)
        {
            if (device.NodeId == nodeId)
            {
                return device;
            }
        }

        return null;
    }

    protected abstract void BeginScan(TimeSpan now);

    protected void Add(Device found)
    {
        Remove(found.NodeId);
        _devices.Add(found);
        _devices.Sort(static (a, b) => a.NodeId - b.NodeId);
    }

    protected void Remove(int nodeId)
    {
        if (Find(nodeId) is { } known)
        {
            _devices.Remove(known);
        }
    }
}
