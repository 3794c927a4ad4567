using Bci.CanOpen;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Switching;
using Bci.Gateway.Control;
using Bci.Gateway.Wires;
using Bci.Host.Messages;
using Bci.Host.Storage;
using Bci.Host.Watching;
using Bci.Simulation.Rigs;

namespace Bci.Tests.Watching;

/// <summary>All that a rig's controller has logged, and its trips.</summary>
internal sealed class Flight : IFlightLog
{
    private readonly List<TimedFrame> _frames = [];
    private Rig _rig;
    private Controller _controller;

    public List<(TimeSpan At, ActiveFault Alarm)> Trips { get; } = [];

    public void Add(Port port, in CanFrame frame, TimeSpan now) => _frames.Add(new(now, port, frame));

    public void Note(in CanFrame note, TimeSpan now) => _frames.Add(new(now, null, note));

    public void Follow(Rig rig)
    {
        _rig = rig;
        bool wasLive = false;
        rig.Storage.Recorded += happened =>
        {
            bool isTrip = happened
                is { Kind: EventKind.StateChanged, Reason: Reason.Alarm or Reason.Undervoltage, State.IsLive: false };
            if (isTrip && wasLive && _controller == rig.Controller)
            {
                Trips.Add((happened.At, NewestAlarm()));
            }

            if (happened.Kind == EventKind.StateChanged)
            {
                wasLive = happened.State.IsLive;
                _controller = rig.Controller;
            }
        };
    }

    /// <summary>As the flight recorder would save it.</summary>
    public string[] RecordingOf((TimeSpan At, ActiveFault Alarm) trip)
    {
        TimedFrame[] window = [.. _frames.Where(each => (each.At - trip.At).TotalSeconds is >= -60 and <= 1)];
        var toUnixTime = TimeSpan.FromSeconds(1_800_000_000.123456);
        return [.. RecordingText.Lines(RecordingHeader.Of(_rig.Installation, trip.Alarm.Fault), window, toUnixTime)];
    }

    /// <summary>Null if the replay opens for the same alarm at the same moment, and else what it has done.</summary>
    public string WhyNotReached((TimeSpan At, ActiveFault Alarm) trip)
    {
        List<TimedEvent> events = [];
        using var replay = new FileReplay(given: null, channel: null, events.Add);
        ReplaySummary summary = replay.Run(RecordingOf(trip).Select((line, i) => (i + 1, line)), default);

        double seconds = (trip.At - _frames.First(each => each.At >= trip.At - TimeSpan.FromMinutes(1)).At).TotalSeconds;
        TimedEvent[] then = [.. events.Where(each => Math.Abs(each.TimeS - seconds) < 0.25)];
        string code = FaultTable.Of(trip.Alarm.Fault).Code;
        bool isRaised = events.Any(each =>
            each.Kind == "alarm_raised"
            && each.Code == code
            && each.Node == MessageText.NodeOf(trip.Alarm)
            && each.TimeS < seconds + 0.25);
        bool opens = then.Any(each => each is { Kind: "state_changed", Code: "alarm" or "off" or "shutdown" });
        return isRaised && opens && summary is { SkippedLines: 0, Recording.Reached: true }
            ? null
            : $"{trip.Alarm} at {seconds:0.000} s, {summary.SkippedLines} skipped:\n{string.Join('\n', events.TakeLast(8))}";
    }

    private ActiveFault NewestAlarm() =>
        _rig.Storage.Events.Last(each => each.Kind == EventKind.AlarmRaised && _rig.Supervisor.Alarms.Contains(each.Fault)).Fault;
}
