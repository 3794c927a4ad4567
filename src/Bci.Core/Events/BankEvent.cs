using Bci.Core.Faults;
using Bci.Core.Heating;
using Bci.Core.Switching;

namespace Bci.Core.Events;

internal enum EventKind
{
    Started = 1,
    Stopped,
    StateChanged,
    CommandAccepted,
    CommandRefused,
    AlarmRaised,
    AlarmCleared,
    WarningRaised,
    WarningCleared,
    ScanFinished,
    SettingChanged,
    EventsLost,
    HeaterCommand,
    HeaterSwitched,
    StringCommand,
    StringChanged,
    Renumbered,
    ScanFailed,
    DatabaseRepaired,

    /// <summary>By a watcher.</summary>
    BatteryFound,
}

/// <summary>Where a command or a change came from.</summary>
internal enum Source
{
    Controller,
    Input,
    MasterBus,
    SlaveBus,
    Http,

    /// <summary>The controller above a string BCI.</summary>
    Cascade,
    Modbus,
    Mqtt,
}

/// <summary>Something that happened. It holds no text, so that recording it costs the control thread next to nothing.</summary>
internal readonly record struct BankEvent(TimeSpan At, EventKind Kind)
{
    public Source Source { get; init; }

    public ActiveFault Fault { get; init; }

    public BankState State { get; init; }

    public Reason Reason { get; init; }

    public Command Command { get; init; }

    public CommandResult Result { get; init; }

    public HeaterControl Heater { get; init; }

    /// <summary>
    /// The batteries that a scan has found, the events that were lost, a string's state, or a battery's id.
    /// </summary>
    public int Count { get; init; }

    /// <summary>In a flood, how many like it this one stands for. Otherwise zero.</summary>
    public int Repeats { get; init; }
}

internal interface IEventSink
{
    /// <summary>Never blocks.</summary>
    void Record(in BankEvent happened);
}
