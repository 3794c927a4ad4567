using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Control;

/// <summary>What presents the bank on each port, and whether the buses and the host's services work.</summary>
internal sealed class PortServices(int groupCount)
{
    /// <summary>The bank is not presented on the bus of a group.</summary>
    public const int Count = (int)Port.FirstGroup;

    private readonly IPortService?[] _services = new IPortService?[Count];
    private readonly bool[] _isDown = new bool[Count + groupCount];
    private readonly bool[] _isServiceDown = new bool[Enum.GetValues<HostService>().Length];

    public bool HaveSentLimits => Array.TrueForAll(_services, service => service?.HasUnsentLimit != true);

    public IPortService? this[Port port]
    {
        get => port < Port.FirstGroup ? _services[(int)port] : null;
        set => _services[(int)port] = value;
    }

    public bool? IsChargerReady(TimeSpan now) =>
        this[Port.Slave]?.IsChargerReady(now) ?? this[Port.Master]?.IsChargerReady(now);

    public bool IsDown(Port port) => _isDown[(int)port];

    /// <summary>True if that is a change.</summary>
    public bool NoteBus(Port port, bool isDown) => Change(ref _isDown[(int)port], isDown);

    /// <summary>True if that is a change.</summary>
    public bool NoteService(HostService service, bool isDown) => Change(ref _isServiceDown[(int)service], isDown);

    public void NoteSettings(Settings before)
    {
        foreach (IPortService? service in _services)
        {
            service?.NoteSettings(before);
        }
    }

    public void Publish()
    {
        foreach (IPortService? service in _services)
        {
            service?.Publish();
        }
    }

    public void Report(FaultList alarms, FaultList warnings, TimeSpan now)
    {
        for (int i = 0; i < _isDown.Length; i++)
        {
            warnings.RaiseIf(_isDown[i], Fault.BusDown, i);
            this[(Port)i]?.Report(alarms, warnings, now);
        }

        for (int i = 0; i < _isServiceDown.Length; i++)
        {
            warnings.RaiseIf(_isServiceDown[i], Fault.ServiceDown, i);
        }
    }

    public TimeSpan Step(TimeSpan now)
    {
        TimeSpan next = Deadline.Never;
        foreach (IPortService? service in _services)
        {
            next = Deadline.Earliest(next, service?.Step(now) ?? Deadline.Never);
        }

        return next;
    }

    public void ForgetLostPlc()
    {
        foreach (IPortService? service in _services)
        {
            service?.ForgetLostPlc();
        }
    }

    private static bool Change(ref bool known, bool present)
    {
        bool isChange = known != present;
        known = present;
        return isChange;
    }
}
