using Bci.CanOpen.Pdos;
using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Substrings;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Recording;

/// <summary>Notes what a replay cannot get from the buses: the inputs, the commands and, every ten seconds, the state.</summary>
internal sealed class FlightJournal : IEventSink
{
    /// <summary>The bits of the third number of a <see cref="NoteKind.Fault"/>.</summary>
    public const int IsAlarm = 1;

    public const int IsRaised = 2;

    private static readonly TimeSpan CheckpointInterval = TimeSpan.FromSeconds(10);

    private readonly IFlightLog _log;
    private readonly Supervisor _supervisor;
    private readonly Func<IReadOnlyList<IBatteryDriver>> _drivers;
    private readonly FaultLog _alarms;
    private readonly FaultLog _warnings;
    private readonly bool[] _isStringConnected;
    private (BankState State, TimeSpan? Wake, TimeSpan? Recovery) _noted;
    private TimeSpan _checkpointAt;
    private TimeSpan _now;

    public FlightJournal(IFlightLog log, Supervisor supervisor, Func<IReadOnlyList<IBatteryDriver>> drivers)
    {
        _log = log;
        _supervisor = supervisor;
        _drivers = drivers;
        _alarms = new FaultLog(supervisor.Alarms, EventKind.AlarmRaised, EventKind.AlarmCleared, this);
        _warnings = new FaultLog(supervisor.Warnings, EventKind.WarningRaised, EventKind.WarningCleared, this);
        _isStringConnected = new bool[supervisor.Cascade?.Strings.Length ?? 0];
    }

    /// <summary>Those of lines, buses, the disk and the neighbours. A replay finds all others by itself.</summary>
    public static bool IsNoted(Fault fault) =>
        fault is Fault.IoFault or Fault.OpeningFailed or Fault.BusDown or Fault.StorageFault or Fault.ServiceDown
            or Fault.PlcLost or Fault.ControllerSilent or Fault.ChargerSilent or Fault.ChargerFault or Fault.InverterSilent
            or Fault.BatteryWriteFailed or Fault.GreetingFailed or Fault.BatteryOnControllerBus;

    /// <summary>Call it when the supervisor has gone by these inputs.</summary>
    public void NoteInputs(in PlantInputs inputs, TimeSpan now)
    {
        _now = now;
        _alarms.RecordChanges(now);
        _warnings.RecordChanges(now);
        NoteStrings(onlyNews: true);
        Write(InputNotes.Write(inputs, now));
    }

    public void NoteCommand(Command command, Source source, Refusal refusal) =>
        Write(Note.Of(NoteKind.Command, 0, (int)command, (int)source, (int)refusal));

    /// <summary>Call it last in an evaluation.</summary>
    public void NoteOutcome()
    {
        ref readonly SwitchingMemory memory = ref _supervisor.Memory;
        TimeSpan? wakeEndsAt = memory.Timers.DeadlineOf(SwitchingTimer.Wake);
        var outcome = (memory.State, wakeEndsAt, memory.Timers.DeadlineOf(SwitchingTimer.Recovery));
        if (outcome != _noted)
        {
            _noted = outcome;
            NoteState();
        }

        if (_now >= _checkpointAt)
        {
            NoteCheckpoint(CheckpointCause.Routine, _now);
        }
    }

    public void NoteCheckpoint(CheckpointCause cause, TimeSpan now)
    {
        _now = now;
        _checkpointAt = now + CheckpointInterval;
        Write(Note.Of(NoteKind.Checkpoint, 0, (int)cause));
        NoteSettings();
        IReadOnlyList<IBatteryDriver> drivers = _drivers();
        for (int i = 0; i < drivers.Count; i++)
        {
            NoteBattery(drivers[i]);
        }

        for (int i = 0; i < _supervisor.Retained.Latched.Count; i++)
        {
            Write(NoteKind.Latch, _supervisor.Retained.Latched[i], IsAlarm | IsRaised);
        }

        NoteFaults(_supervisor.Alarms, IsAlarm | IsRaised);
        NoteFaults(_supervisor.Warnings, IsRaised);
        NoteStrings(onlyNews: false);
        NoteState();
        Write(Note.Of(NoteKind.CheckpointEnd, 0, (int)cause));
    }

    void IEventSink.Record(in BankEvent happened)
    {
        int isAlarm = happened.Kind is EventKind.AlarmRaised or EventKind.AlarmCleared ? IsAlarm : 0;
        int isRaised = happened.Kind is EventKind.AlarmRaised or EventKind.WarningRaised ? IsRaised : 0;
        if (IsNoted(happened.Fault.Fault))
        {
            Write(NoteKind.Fault, happened.Fault, isAlarm | isRaised);
        }
    }

    private void NoteSettings()
    {
        for (int i = 0; i < SettingTable.All.Count; i++)
        {
            Setting setting = SettingTable.All[i];
            if (_supervisor.Settings.IsUsersChoice(setting))
            {
                Write(new Note(NoteKind.Setting, setting.Object, BitConverter.DoubleToUInt64Bits(_supervisor.Settings[setting])));
            }
        }
    }

    /// <summary>With what it is seldom asked for: its capacity in mAh (32 bits), and the layout of its PDOs.</summary>
    private void NoteBattery(IBatteryDriver driver)
    {
        Battery battery = driver.Battery;
        uint milliampereHours = (uint)Math.Clamp(battery.Capacity?.MilliampereHours ?? 0, 0, uint.MaxValue);
        int cells = (int)Math.Clamp(battery.CellCount ?? 0, 0, byte.MaxValue);
        Write(Note.Of(NoteKind.Battery, milliampereHours, battery.NodeId, cells, battery.WasVerified ? 1 : 0));
        for (int slot = 0; slot < PdoLayout.PredefinedPdos; slot++)
        {
            PdoLayout? layout = driver.PdoAt(slot);
            foreach ((ProfileObject source, int offset) in layout?.Fields ?? [])
            {
                ulong place = new PdoMapping(source.Address, source.Bits).Raw | ((ulong)offset << 32);
                Write(Note.Of(NoteKind.PdoField, place, battery.NodeId, slot, layout!.LengthBytes));
            }
        }

        for (int rule = 0; rule < SettingTable.Protection.Count; rule++)
        {
            if (_supervisor.Rules.ProgressOf(battery.NodeId, rule, _now) is var (past, charged))
            {
                ulong milliseconds = (uint)past.TotalMilliseconds | ((ulong)charged.TotalMilliseconds << 32);
                Write(Note.Of(NoteKind.RuleDelay, milliseconds, battery.NodeId, rule));
            }
        }
    }

    private void NoteFaults(FaultList faults, int bits)
    {
        foreach (ActiveFault fault in faults.Active)
        {
            if (IsNoted(fault.Fault))
            {
                Write(NoteKind.Fault, fault, bits);
            }
        }
    }

    private void NoteStrings(bool onlyNews)
    {
        for (int i = 0; i < _isStringConnected.Length; i++)
        {
            bool isConnected = _supervisor.Cascade!.Strings[i].Phase == StringPhase.Connected;
            if (isConnected && !(onlyNews && _isStringConnected[i]))
            {
                Write(Note.Of(NoteKind.StringConnected, 0, i));
            }

            _isStringConnected[i] = isConnected;
        }
    }

    private void NoteState()
    {
        ref readonly SwitchingMemory memory = ref _supervisor.Memory;
        for (int timer = 0; timer < Timers.Count; timer++)
        {
            if (memory.Timers.DeadlineOf((SwitchingTimer)timer) is { } deadline)
            {
                Write(Note.Of(NoteKind.Timer, (ulong)((deadline - _now).Ticks / TimeSpan.TicksPerMicrosecond), timer));
            }
        }

        Write(Note.Of(NoteKind.State, (ulong)memory.Flags, (int)memory.State, (int)_supervisor.Reason));
    }

    private void Write(NoteKind kind, ActiveFault fault, int bits) =>
        Write(Note.Of(kind, (ulong)fault.Detail, (int)fault.Fault, fault.Subject, bits));

    private void Write(Note note) => _log.Note(note.Frame, _now);
}
