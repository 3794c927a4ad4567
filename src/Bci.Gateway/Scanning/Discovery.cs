namespace Bci.Gateway;

/// <summary>Knows who is on the master bus.</summary>
internal abstract class Discovery : IBusService
{
    private readonly List<Device> _devices = [];

    public bool IsScanning => ScanPercent is not null;

    public abstract int? ScanPercent { get; }

    /// <summary>In ascending order.</summary>
    public ReadOnlySpan<Device> Devices => System.Runtime.InteropServices.CollectionsMarshal.AsSpan(_devices);

    public Action<TimeSpan>? ScanFinished { get; set; }

    public abstract void ScanAll(TimeSpan now);

    public virtual void LookInto(int nodeId, TimeSpan now)
    {
    }

    public virtual void AskAfresh(int nodeId, TimeSpan now)
    {
    }

    public virtual void Receive(in CanFrame frame, TimeSpan now)
    {
    }

    public virtual TimeSpan Step(TimeSpan now) => Deadline.Never;

    protected Device? Find(int nodeId)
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
