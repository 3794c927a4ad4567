namespace Bci.Gateway;

/// <summary>The controller at one moment, for other threads. Its reader makes it, so that the control thread only has to fill it in.</summary>
internal sealed class Snapshot
{
    public const int Ports = 3;

    private const int UsualMost = CobId.MaxNodeId + 1;

    public BankState State { get; private set; }

    public Reason Reason { get; private set; }

    public Contactors Contactors { get; private set; }

    public BankValues Bank { get; private set; }

    public Limits Limits { get; private set; }

    public Counters Counters { get; private set; }

    public Voltage? BusVoltage { get; private set; }

    /// <summary>Null unless a scan is running.</summary>
    public int? ScanPercent { get; private set; }

    public bool IsHeating { get; private set; }

    public HeaterControl HeaterControl { get; private set; }

    public bool? IsChargerReady { get; set; }

    public Settings Settings { get; private set; } = null!;

    public Layout Layout { get; private set; } = null!;

    public List<BatteryValues> Batteries { get; } = new(UsualMost);

    /// <summary>Empty unless this is a controller.</summary>
    public List<StringValues> Strings { get; } = new(Cascade.MostStrings);

    public bool IsRedundant { get; private set; }

    public List<ActiveFault> Alarms { get; } = new(UsualMost);

    public List<ActiveFault> Warnings { get; } = new(UsualMost);

    public List<Device> Devices { get; } = new(UsualMost);

    /// <summary>By <see cref="Port"/>.</summary>
    public long[] MalformedFrames { get; } = new long[Ports];

    public long UnknownFrames { get; set; }

    /// <summary>Elcon chargers. One that is silent is null.</summary>
    public List<ElconStatus?> Chargers { get; } = new(ElconModule.MostChargers);

    public void CopyChargers(ElconModule? module, TimeSpan now)
    {
        Chargers.Clear();
        for (int i = 0; i < module?.Count; i++)
        {
            Chargers.Add(module.StatusOf(i, now));
        }
    }

    public void Copy(Supervisor supervisor, Discovery discovery, Voltage? busVoltage)
    {
        (State, Reason, Contactors, Limits, Counters) = (supervisor.State, supervisor.Reason, supervisor.ShownContactors, supervisor.Limits, supervisor.Counters);
        (Settings, Layout, Bank, BusVoltage, ScanPercent) = (supervisor.Settings, supervisor.Bank.Layout, supervisor.Bank.Values, busVoltage, discovery.ScanPercent);
        (IsHeating, HeaterControl) = (supervisor.Heating.IsOn, supervisor.Heating.Control);
        Replace(Batteries, supervisor.Bank.Batteries);
        IsRedundant = supervisor.Cascade?.IsOperational == true;
        Replace(Strings, supervisor.Cascade is { } cascade ? cascade.Strings : []);
        Replace(Alarms, supervisor.Alarms.Standing);
        Replace(Warnings, supervisor.Warnings.Standing);
        Replace(Devices, discovery.Devices);
    }

    private static void Replace<T>(List<T> list, ReadOnlySpan<T> items)
    {
        list.Clear();
        list.AddRange(items);
    }
}
