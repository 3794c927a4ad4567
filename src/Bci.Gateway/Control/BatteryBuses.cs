using Bci.CanOpen.Frames;
using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Gateway.Protocols;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Control;

/// <summary>The master bus and those of the groups, whose batteries are one bank. No bus ever waits for another.</summary>
internal sealed class BatteryBuses(MasterBus master, MasterBus[] groups)
{
    private readonly MasterBus[] _all = [master, .. groups];

    public MasterBus Master => master;

    public ReadOnlySpan<MasterBus> All => _all;

    public bool HasGroups => groups.Length > 0;

    /// <summary>In the order of the layout.</summary>
    public IReadOnlyList<IBatteryDriver> Drivers { get; private set; } = [];

    public bool HaveHeatersAnswered => Array.TrueForAll(_all, static bus => bus.Batteries.HaveHeatersAnswered);

    /// <summary>Null for a port without batteries.</summary>
    public MasterBus? At(Port port)
    {
        int position = port - Port.FirstGroup;
        return port == Port.Master ? master : position >= 0 && position < groups.Length ? groups[position] : null;
    }

    public IBatteryDriver? Driver(int nodeId) => Drivers.FirstOrDefault(driver => driver.Battery.NodeId == nodeId);

    /// <param name="nodeIds">Those of the master bus. One that a group has is left out.</param>
    /// <param name="settings">The bank's.</param>
    /// <param name="now">The time.</param>
    public Bank Supervise(IReadOnlyList<int> nodeIds, Settings settings, TimeSpan now)
    {
        master.Batteries.Supervise([.. nodeIds.Where(nodeId => !groups.Any(bus => bus.Group!.Has(nodeId)))], settings, now);
        foreach (MasterBus bus in groups)
        {
            Settings own = bus.Group!.SettingsIn(settings);
            bus.Batteries.Supervise(bus.Group.Addresses, own, now);
            foreach (IBatteryDriver driver in bus.Batteries.Drivers)
            {
                driver.Battery.GroupSettings = own;
            }
        }

        Drivers = [.. _all.SelectMany(bus => bus.Batteries.NodeIds.Select(address => bus.Batteries.Driver(address)!))];
        Battery[] batteries = [.. Drivers.Select(driver => driver.Battery)];
        var layout = new Layout(
            [.. batteries.Select(battery => battery.NodeId)],
            (int)settings[SettingTable.Series],
            (int)settings[SettingTable.Parallel]);
        return new Bank(layout, batteries) { IsWatched = master.Batteries.Context.Role is Role.Listen or Role.Ask };
    }

    public TimeSpan Step(TimeSpan now)
    {
        TimeSpan next = Deadline.Never;
        foreach (MasterBus bus in _all)
        {
            next = Deadline.Earliest(next, bus.Step(now));
        }

        return next;
    }

    public void Report(FaultList alarms, FaultList warnings, TimeSpan now)
    {
        foreach (MasterBus bus in _all)
        {
            bus.ReportUnexpectedBatteries(alarms, warnings, now);
            bus.Batteries.Report(warnings, now);
        }
    }

    public void TellBatteries(bool areHeatersOn, bool? isChargerReady, TimeSpan now)
    {
        foreach (MasterBus bus in _all)
        {
            bus.Batteries.SwitchHeaters(areHeatersOn, now);
            bus.Batteries.TellChargerStatus(isChargerReady, now);
        }
    }

    public void ResetBatteries() => Array.ForEach(_all, bus => bus.ResetBatteries());

    public void ConnectBatteries(TimeSpan now) => Array.ForEach(_all, bus => bus.ConnectBatteries(now));
}
