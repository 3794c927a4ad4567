using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Text;
using Bci.Gateway.Wires;

namespace Bci.Host.Messages;

/// <summary>Puts events into words.</summary>
internal static class EventText
{
    public static (string Code, int? NodeId, string Message) Describe(this MessageText messages, BankEvent happened) =>
        (CodeOf(happened), NodeOf(happened), MessageOf(happened, messages));

    private static string Describe(Source source) => source switch
    {
        Source.Input => "a wired input",
        Source.MasterBus => "the master bus",
        Source.SlaveBus => "the slave bus",
        Source.Http => "HTTP",
        Source.Modbus => "Modbus",
        Source.Mqtt => "MQTT",
        Source.Cascade => "the controller above",
        _ => "the controller",
    };

    private static string CodeOf(BankEvent happened) =>
        happened.Kind switch
        {
            EventKind.Started or EventKind.Stopped => "controller",
            EventKind.StateChanged => Names.SnakeCase(happened.State),
            EventKind.CommandAccepted or EventKind.CommandRefused => Names.SnakeCase(happened.Command),
            >= EventKind.AlarmRaised and <= EventKind.WarningCleared => FaultTable.Of(happened.Fault.Fault).Code,
            EventKind.HeaterCommand or EventKind.HeaterSwitched => Names.SnakeCase(happened.Heater),
            EventKind.StringCommand => MessageText.StringCommands.First(known => known.Value == happened.Command).Key,
            EventKind.StringChanged => MessageText.StringStates[happened.Count],
            EventKind.ScanFinished or EventKind.ScanFailed => "scan",
            EventKind.DatabaseRepaired => "database",
            EventKind.Renumbered => "renumber",
            EventKind.BatteryFound => "battery",
            EventKind.EventsLost => "log",
            _ => throw new ArgumentOutOfRangeException(nameof(happened)),
        };

    private static int? NodeOf(BankEvent happened) =>
        happened.Kind switch
        {
            EventKind.CommandRefused when happened.Result.NodeId != 0 => happened.Result.NodeId,
            >= EventKind.AlarmRaised and <= EventKind.WarningCleared => MessageText.NodeOf(happened.Fault),
            EventKind.StringCommand or EventKind.StringChanged => happened.Result.NodeId,
            EventKind.Renumbered or EventKind.BatteryFound => happened.Count,
            _ => null,
        };

    private static string MessageOf(BankEvent happened, MessageText messages)
    {
        string source = Describe(happened.Source);
        int nodeId = happened.Result.NodeId;
        return happened.Kind switch
        {
            EventKind.Started => $"Version {ProductInfo.Version} has started, with the contactors open.",
            EventKind.Stopped => "The controller has stopped.",
            EventKind.StateChanged => MessageText.Describe(happened.Reason),
            EventKind.CommandAccepted => $"From {source}.",
            EventKind.CommandRefused or EventKind.HeaterCommand => $"From {source}. {messages.Describe(happened.Result)}",
            EventKind.AlarmRaised or EventKind.WarningRaised => messages.Describe(happened.Fault),
            EventKind.AlarmCleared or EventKind.WarningCleared => DescribeEnd(happened.Fault),
            EventKind.HeaterSwitched => $"The heaters are {CodeOf(happened)}.",
            EventKind.StringCommand => $"For substring {nodeId}, from {source}. {messages.Describe(happened.Result)}",
            EventKind.StringChanged when happened.Result.IsAccepted => $"Substring {nodeId} is {CodeOf(happened)}.",
            EventKind.StringChanged => $"Substring {nodeId} is {CodeOf(happened)}. {messages.Describe(happened.Result)}",
            EventKind.ScanFinished when happened.Count == 0 => "No battery was found, so the stored ones stay.",
            EventKind.ScanFinished => $"Batteries found: {happened.Count}.",
            EventKind.ScanFailed => MessageText.ScanFailed,
            EventKind.DatabaseRepaired =>
                "The database was damaged or gone, and has been made anew with the settings, the scan, latched alarms and "
                    + "counters. The log and the history may have gaps. A damaged one is kept in 'damaged' in state_dir.",
            EventKind.Renumbered => $"Battery {nodeId} is now {happened.Count}. From {source}.",
            EventKind.BatteryFound => $"Battery {happened.Count} has been heard.",
            EventKind.EventsLost => $"{happened.Count} events came faster than the disk took them.",
            _ => throw new ArgumentOutOfRangeException(nameof(happened)),
        };
    }

    private static string DescribeEnd(ActiveFault fault) =>
        FaultTable.Of(fault.Fault).Subject switch
        {
            Subject.Node when MessageText.NodeOf(fault) is not null => $"It has ended for node {fault.Subject}.",
            Subject.Part => $"It has ended for {MessageText.SubjectOf(fault)}.",
            _ => "It has ended.",
        };
}
