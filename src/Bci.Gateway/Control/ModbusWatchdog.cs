using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Supervision;

namespace Bci.Gateway.Control;

/// <summary>Watches a PLC that counts in a Modbus register, from its first write on. A restart does not end the watch.</summary>
/// <param name="timeout">Null is no watchdog.</param>
/// <param name="stored">What the last process knew.</param>
/// <param name="start">The time.</param>
internal sealed class ModbusWatchdog(TimeSpan? timeout, ModbusPlc stored, TimeSpan start)
{
    /// <summary>The subject of plc_lost, which is no node's id.</summary>
    public const int Subject = 0;

    /// <summary>After a restart, a PLC has to connect again.</summary>
    private static readonly TimeSpan ToReconnect = TimeSpan.FromSeconds(10);

    private TimeSpan _expectedBy = start + timeout + ToReconnect ?? Deadline.Never;

    public ModbusPlc State { get; private set; } = timeout is null ? ModbusPlc.Unheard : stored;

    /// <summary>What was last written.</summary>
    public int? Count { get; private set; }

    /// <summary>A PLC whose loss is an alarm was there, and has yet to show that it still is.</summary>
    public bool IsAwaiting(Settings settings) => State == ModbusPlc.Heard && Count is null && IsAlarm(settings);

    /// <summary>Only a change counts, since a PLC's network card may go on writing when its program has stopped.</summary>
    public void Feed(int count, TimeSpan now)
    {
        bool isChange = Count is { } last ? count != last : State != ModbusPlc.Lost;
        Count = count;
        if (timeout is not null && isChange)
        {
            State = ModbusPlc.Heard;
            _expectedBy = now + timeout.Value;
        }
    }

    /// <summary>The bank may be what powers the PLC, so a person can do without it until it counts again.</summary>
    public void Reset()
    {
        if (State == ModbusPlc.Lost || Count is null)
        {
            State = ModbusPlc.Unheard;
        }
    }

    public void Report(Settings settings, FaultList alarms, FaultList warnings, TimeSpan now)
    {
        if (State == ModbusPlc.Heard && now >= _expectedBy)
        {
            State = ModbusPlc.Lost;
        }

        FaultList list = IsAlarm(settings) ? alarms : warnings;
        list.RaiseIf(State == ModbusPlc.Lost, Fault.PlcLost, Subject);
    }

    private static bool IsAlarm(Settings settings) => settings.Is(SettingTable.PlcLoss, "alarm");
}
