using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Gateway.Io;
using Bci.Gateway.Persistence;
using Bci.Gateway.Recording;
using Bci.Gateway.Substrings;

namespace Bci.Gateway.Control;

/// <summary>The faults of lines, buses and storage, which the supervisor cannot see for itself.</summary>
internal sealed class GatewayFaults(
    PlantIo io,
    BatteryBuses buses,
    PortServices ports,
    PlcWatch plc,
    ControllerWatch? controllerAbove,
    Interlocks interlocks,
    IPersistence persistence) : IFaultSource
{
    public RecordedPlant? Recorded { get; init; }

    public Watcher? Watcher { get; init; }

    public required ModbusWatchdog Watchdog { get; init; }

    public required Func<Settings> Settings { get; init; }

    public void Report(BankState state, FaultList alarms, FaultList warnings, TimeSpan now)
    {
        io.DeadMan.NoticePause(now);
        io.Lines.Report(state, alarms, warnings, now);
        io.DeadMan.Report(alarms, warnings, now);
        buses.Report(alarms, warnings, now);
        if (controllerAbove?.IsSilent(now) == true)
        {
            FaultList list = state.IsLive ? alarms : warnings;
            list.Raise(Fault.ControllerSilent);
        }

        warnings.RaiseIf(persistence.HasStorageFault || interlocks.IsStorageLost, Fault.StorageFault);
        ports.Report(alarms, warnings, now);
        plc.Report(alarms, now);
        Watchdog.Report(Settings(), alarms, warnings, now);
        Watcher?.Report(Settings(), warnings, now);
        Recorded?.Report(state, alarms, warnings, now);
    }
}
