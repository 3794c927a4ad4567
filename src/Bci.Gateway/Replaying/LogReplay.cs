using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Gateway.Control;
using Bci.Gateway.Persistence;
using Bci.Gateway.Recording;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Replaying;

/// <summary>Listens to a log as the watcher does to a bus.</summary>
internal sealed class LogReplay : IReplay
{
    /// <summary>Short of a stall. Alarms that batteries send are evaluated at their frames all the same.</summary>
    private static readonly TimeSpan Stride = TimeSpan.FromMilliseconds(125);

    /// <summary>After this much silence nothing more happens, so a longer pause takes no longer to replay.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(3);

    private readonly ReplayStorage _storage;
    private TimeSpan _stepAt;

    public LogReplay(Installation installation, Settings settings, Action<BankEvent> happened, TimeSpan start)
    {
        _storage = new ReplayStorage(happened);
        _stepAt = start;
        Controller = _storage.Build(installation with { Role = Role.Listen }, settings, StoredState.Empty, plant: null, start);
    }

    public Controller Controller { get; }

    public bool Take(in CanFrame frame, TimeSpan now, Port port = Port.Master)
    {
        TimeSpan end = Deadline.Earliest(now, _stepAt + LongestSilence);
        for (; _stepAt <= end; _stepAt += Stride)
        {
            Step(_stepAt);
        }

        _stepAt = Deadline.Latest(_stepAt, now);
        long malformed = Controller.Master.MalformedFrames;
        Controller.Receive(port, frame, now);
        return Controller.Master.MalformedFrames == malformed;
    }

    public bool TakeNote(Note note, TimeSpan now) => true;

    public void Finish()
    {
        TimeSpan now = Controller.Now;
        Controller.Supervise(Controller.Watcher!.FindAll(now), Controller.Supervisor.Settings, now);
        Controller.EvaluateAt(now);
        Step(now);
    }

    private void Step(TimeSpan now)
    {
        if (_storage.Learned is var (changes, answer))
        {
            _storage.Learned = null;
            Settings learned = Controller.Installation.Change(Controller.Supervisor.Settings, changes, Source.Controller);
            answer(Controller.TryApply(learned, now) ? SdoAbortCode.None : SdoAbortCode.DeviceState);
        }

        Controller.Step(now);
    }
}
