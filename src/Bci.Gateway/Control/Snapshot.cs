using Bci.CanOpen.Frames;
using Bci.Core.Banks;
using Bci.Core.Charging;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Heating;
using Bci.Core.Quantities;
using Bci.Core.Substrings;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway.Modules.Chargers;
using Bci.Gateway.Protocols;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Control;

/// <summary>
/// The controller at one moment, for other threads. Its reader makes it, so that the control thread only has to fill it in.
/// </summary>
internal sealed class Snapshot
{
    private const int UsualCapacity = CobId.MaxNodeId + 1;

    public BankState State { get; private set; }

    public Reason Reason { get; private set; }

    public Contactors Contactors { get; private set; }

    /// <summary>Why an ON would be refused.</summary>
    public CommandResult WhyNotOn { get; private set; }

    public CommandResult LastRefusal { get; private set; }

    public bool HasHeaterLine { get; private set; }

    public bool HasContactors { get; private set; }

    public bool IsWatching { get; private set; }

    public BankValues Bank { get; private set; }

    public Limits Limits { get; private set; }

    public Counters Counters { get; private set; }

    public Voltage? BusVoltage { get; private set; }

    /// <summary>Null unless a scan is running.</summary>
    public int? ScanPercent { get; private set; }

    public bool IsHeating { get; private set; }

    public HeaterControl HeaterControl { get; private set; }

    public bool? IsChargerReady { get; private set; }

    public Settings Settings { get; private set; } = null!;

    public Layout Layout { get; private set; } = null!;

    public List<BatteryValues> Batteries { get; } = new(UsualCapacity);

    /// <summary>Empty unless this is a controller.</summary>
    public List<StringValues> Strings { get; } = new(Layout.MaxStrings);

    public bool IsRedundant { get; private set; }

    public List<ActiveFault> Alarms { get; } = new(UsualCapacity);

    public List<ActiveFault> Warnings { get; } = new(UsualCapacity);

    public List<Device> Devices { get; } = new(UsualCapacity);

    /// <summary>By <see cref="Port"/>.</summary>
    public long[] MalformedFrames { get; } = new long[PortList.Count];

    /// <summary>Likewise, for the buses that have batteries.</summary>
    public long[] UnknownFrames { get; } = new long[PortList.Count];

    /// <summary>Elcon chargers. One that is silent is null.</summary>
    public List<ElconStatus?> Chargers { get; } = new(ElconModule.MaxChargers);

    /// <summary>The batteries, or a controller's strings.</summary>
    public List<BatteryValues> Members => Strings.Count > 0 ? Strings.ConvertAll(each => each.Values) : Batteries;

    /// <summary>Whether a contactor may be closed although it was told to open.</summary>
    public bool MayBeStuck => Alarms.Concat(Warnings).Any(each => each.Fault.MeansStuckContactor || HidesContactor(each));

    public bool HasHeaters => HasHeaterLine || Members.Any(member => member.HasHeater == true);

    /// <summary>It allocates nothing.</summary>
    public void CopyFrom(Controller controller)
    {
        CopyBank(controller.Supervisor);
        CopyPorts(controller);
        IsWatching = controller.Watcher is not null;
        BusVoltage = controller.Io.BusVoltage;
        HasHeaterLine = controller.Io.Lines.IsWired(Line.Heater);
        ScanPercent = controller.Master.Discovery.ScanPercent;
        Replace(Devices, controller.Master.Discovery.Devices);
    }

    private static void Replace<T>(List<T> list, ReadOnlySpan<T> items)
    {
        list.Clear();
        list.AddRange(items);
    }

    private void CopyBank(Supervisor supervisor)
    {
        State = supervisor.State;
        Reason = supervisor.Reason;
        Contactors = supervisor.ShownContactors;
        HasContactors = supervisor.HasContactors;
        WhyNotOn = supervisor.Explain(supervisor.WhyNotOn);
        LastRefusal = supervisor.LastRefusal;
        Limits = supervisor.Limits;
        Counters = supervisor.Counters;
        Settings = supervisor.Settings;
        Layout = supervisor.Bank.Layout;
        Bank = supervisor.Bank.Values;
        IsHeating = supervisor.Heating.IsOn;
        HeaterControl = supervisor.Heating.Control;
        IsRedundant = supervisor.Cascade?.IsOperational == true;
        Replace(Batteries, supervisor.Bank.Batteries);
        Replace(Strings, supervisor.Cascade is { } cascade ? cascade.Strings : []);
        Replace(Alarms, supervisor.Alarms.Active);
        Replace(Warnings, supervisor.Warnings.Active);
    }

    private void CopyPorts(Controller controller)
    {
        IsChargerReady = controller.IsChargerReady;
        Chargers.Clear();
        if (controller.Ports[Port.Slave] is ElconModule elcon)
        {
            for (int i = 0; i < elcon.Count; i++)
            {
                Chargers.Add(elcon.StatusOf(i, controller.Now));
            }
        }

        for (var port = Port.Master; (int)port < PortList.Count; port++)
        {
            MasterBus? batteries = controller.Buses.At(port);
            MalformedFrames[(int)port] = (controller.Ports[port]?.MalformedFrames ?? 0) + (batteries?.MalformedFrames ?? 0);
            UnknownFrames[(int)port] = batteries?.UnknownFrames ?? 0;
        }
    }

    /// <summary>With its coil's line or its auxiliary contact broken, nobody knows where a contactor stands.</summary>
    private static bool HidesContactor(ActiveFault fault) =>
        fault.Fault == Fault.IoFault
        && (Line)fault.Subject is { IsContactor: true } or Line.MainHighFeedback or Line.MainLowFeedback;
}
