using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Serial;
using Bci.CanOpen.Transports;
using Bci.Core.Configuration;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Gateway;
using Bci.Gateway.Control;
using Bci.Gateway.Persistence;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Host.Configuration;
using Bci.Host.Control.Wiring;
using Bci.Host.Platform;

namespace Bci.Host.Control;

/// <summary>Runs the controller on real buses and the real clock. However it ends, the contactors are open.</summary>
internal sealed class ControlThread : IDisposable
{
    private const int MaxFramesPerTurn = 64;
    private static readonly TimeSpan MaxConnect = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan MaxStop = TimeSpan.FromSeconds(2);

    // On a jammed J1, the frame that opens an I/O module's outputs must not queue behind seconds of old polls.
    private static readonly TimeSpan MaxQueueOnJ1 = TimeSpan.FromMilliseconds(250);

    // A fast serial line would wake the thread 40 times for one answer.
    private const int FastBaud = 57_600;
    private static readonly TimeSpan RestOfFastLine = TimeSpan.FromMilliseconds(4);

    private readonly Mailbox<ControlThread> _mailbox = new("controller", timeout: TimeSpan.FromSeconds(2));
    private readonly TaskCompletionSource<Counters> _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly CanPort?[] _byPort;
    private readonly CanPort[] _ports;
    private readonly LocalLines _lines;
    private ControllerBuilder? _builder;
    private Controller? _controller;
    private volatile bool _hasInputChanged;
    private volatile bool _mustStop;
    private volatile bool _mustAbort;

    public ControlThread(DaemonConfiguration configuration, FrameRing frames)
    {
        Frames = frames;
        _lines = new LocalLines(configuration.Installation.Lines, NoteInputChange);
        _byPort =
        [
            BatteriesAt(configuration.MasterBus, configuration.Installation),
            PortAt(configuration.SlaveBus),
            PortAt(configuration.Rs485Bus),
            .. configuration.GroupBuses.Zip(configuration.Installation.Groups, (bus, group) => BatteriesAt(bus, group.Bus)),
        ];
        _ports = [.. _byPort.OfType<CanPort>()];
    }

    /// <summary>By <see cref="Port"/>. Other threads may look at their states and counters only.</summary>
    public IReadOnlyList<CanPort?> Ports => _byPort;

    /// <summary>Gives the last counters, or the exception that ended the thread.</summary>
    public Task<Counters> Ended => _ended.Task;

    public FrameRing Frames { get; }

    public ControlStatistics Statistics { get; } = new();

    public ServiceHealth Services { get; } = new();

    public void Start(
        Installation installation,
        Settings settings,
        StoredState stored,
        IPersistence persistence,
        IRequestHandler requests)
    {
        _builder = new ControllerBuilder(installation, _byPort, _lines, persistence, requests) { FlightLog = Frames };
        var thread = new Thread(() => Run(now => _builder.Build(settings, stored, now)))
        {
            Name = "control",
            IsBackground = true,
        };
        thread.Start();
    }

    /// <summary>Replaces the controller, as a restart would. Only in a job, and only while the contactors are open.</summary>
    public void StartAfresh(Settings settings, StoredState stored, TimeSpan now)
    {
        _controller = _builder!.Build(settings, stored, now);
        _controller.Step(now);
    }

    /// <summary>Winds the current down first.</summary>
    public void Stop()
    {
        _mustStop = true;
        _mailbox.Poller.Wake();
    }

    /// <summary>Opens at once, for a process that is about to die.</summary>
    public void Abort()
    {
        _mustAbort = true;
        _mailbox.Poller.Wake();
    }

    /// <exception cref="TimeoutException">The job did not run.</exception>
    public Task<T> AskAsync<T>(Func<Controller, TimeSpan, T> job) =>
        _mailbox.AskAsync(thread => job(thread._controller!, MonotonicClock.Now));

    /// <exception cref="TimeoutException">The job did not run.</exception>
    public Task DoAsync(Action<Controller, TimeSpan> job) => AskAsync((controller, now) =>
    {
        job(controller, now);
        return true;
    });

    public Task<Snapshot> TakeSnapshotAsync()
    {
        var snapshot = new Snapshot();
        return AskAsync(
            (controller, _) =>
            {
                snapshot.CopyFrom(controller);
                return snapshot;
            });
    }

    public void Dispose()
    {
        Array.ForEach(_ports, port => port.Dispose());
        _lines.Dispose();
        _mailbox.Dispose();
    }

    private void Run(Func<TimeSpan, Controller> create)
    {
        try
        {
            SystemCalls.TryPrioritiseThisThread();
            AwaitBuses();
            _controller = create(MonotonicClock.Now);
            Supervise();
            _ended.SetResult(_controller.Supervisor.Counters);
        }
        catch (Exception failure)
        {
            ForceOpen();
            _ended.SetException(failure);
        }
    }

    /// <summary>A bus that is there takes a moment to open, and the boot-up frame should not be lost to that.</summary>
    private void AwaitBuses()
    {
        TimeSpan deadline = MonotonicClock.Now + MaxConnect;
        while (_ports.Any(port => port.State == BusState.Down) && MonotonicClock.Now < deadline)
        {
            _mailbox.Poller.Wait([], deadline);
            Array.ForEach(_ports, port => port.Service());
        }
    }

    private void Supervise()
    {
        Controller controller = _controller!;

        // Before any job, so that no snapshot shows a bank that has not been evaluated.
        TimeSpan next = controller.Step(MonotonicClock.Now);
        TimeSpan stopDeadline = Deadline.Never;
        while (!controller.HasStopped || _ports.Any(port => port.HasUnsentFrames))
        {
            _mailbox.Poller.Wait(_ports, next);
            TimeSpan now = MonotonicClock.Now;
            if (_mustAbort)
            {
                throw new OperationCanceledException("The process is ending.");
            }

            Listen(controller);
            _mailbox.RunJobs(this);
            bool isFresh = !ReferenceEquals(controller, _controller);
            controller = _controller!;
            if (_mustStop && (stopDeadline == Deadline.Never || isFresh))
            {
                stopDeadline = now + TimeSpan.FromSeconds(SettingTable.WindDown.Max) + MaxStop;
                controller.Stop();
            }

            next = Step(controller);
            Statistics.CountStep(MonotonicClock.Now - now);
            if (stopDeadline != Deadline.Never && !controller.Supervisor.State.IsLive)
            {
                stopDeadline = Deadline.Earliest(stopDeadline, now + MaxStop);
            }

            if (now > stopDeadline && !controller.HasStopped)
            {
                throw new TimeoutException("The contactors did not report open in time.");
            }
        }
    }

    /// <summary>The requests of one step leave in one write.</summary>
    private TimeSpan Step(Controller controller)
    {
        CanPort batteries = _byPort[(int)Port.Master]!;
        batteries.Gather();
        try
        {
            return controller.Step(MonotonicClock.Now);
        }
        finally
        {
            batteries.SendGathered();
        }
    }

    private void Listen(Controller controller)
    {
        if (_hasInputChanged)
        {
            _hasInputChanged = false;
            controller.NoteChange();
        }

        foreach (HostService service in ServiceHealth.Services)
        {
            controller.NoteService(service, isDown: Services[service] is not null);
        }

        for (int i = 0; i < _byPort.Length; i++)
        {
            if (_byPort[i] is not { } wire)
            {
                continue;
            }

            wire.Service();
            for (int count = 0; count < MaxFramesPerTurn && !wire.WasQuiet && wire.TryReceive(out CanFrame frame); count++)
            {
                controller.Receive((Port)i, frame, MonotonicClock.Now);
            }

            controller.NoteBus((Port)i, isDown: !wire.IsWorking(controller.Now));
        }
    }

    private void ForceOpen()
    {
        TellController(withMainLow: false);
        _lines.OpenContactors();
        Thread.Sleep(SwitchingTimes.LowDelay);
        TellController(withMainLow: true);

        void TellController(bool withMainLow)
        {
            try
            {
                _controller?.Io.ForceOpen(withMainLow, MonotonicClock.Now);
            }
            catch (Exception)
            {
                // The local lines do not need it, and an I/O module drops its outputs when the heartbeat stops.
            }
        }
    }

    private void NoteInputChange()
    {
        _hasInputChanged = true;
        _mailbox.Poller.Wake();
    }

    private CanPort BatteriesAt(BusAddress bus, Installation batteries) =>
        new(batteries.Listens ? new ListeningAddress(bus) : bus, _mailbox.Poller)
        {
            MaxWait = MaxQueueOnJ1,
            BurstLimit = BurstLimit.For(bus),
            Rest = bus is SerialAddress { Baud: >= FastBaud } ? RestOfFastLine : TimeSpan.Zero,
        };

    private CanPort? PortAt(BusAddress? bus) =>
        bus is null ? null : new CanPort(bus, _mailbox.Poller) { BurstLimit = BurstLimit.For(bus) };
}
