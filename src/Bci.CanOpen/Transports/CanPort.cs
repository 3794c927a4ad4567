using Bci.CanOpen.Frames;
using Bci.CanOpen.Links;
using Polly;
using Polly.Retry;

namespace Bci.CanOpen.Transports;

/// <summary>A bus that reconnects by itself. One thread owns it and never blocks in it; connecting happens on another.</summary>
internal sealed class CanPort : IFrameSink, IDisposable
{
    public const uint BusOffClass = 0x040;
    private const int MaxQueuedFrames = 512;
    private const int MaxFramesPerWrite = TransmitQueue.BurstFrames;
    private const uint ControllerErrorClass = 0x004;
    private const uint RestartedClass = 0x100;
    private const byte ReceiveOverflow = 0x01;

    // A full CAN queue does not signal when it has room again.
    private static readonly TimeSpan WriteRetry = TimeSpan.FromMilliseconds(1);
    private static readonly TimeSpan StallLimit = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan ProofAfterStall = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan ReconnectDelay = TimeSpan.FromMilliseconds(100);

    private static readonly ResiliencePipeline KeepTrying = new ResiliencePipelineBuilder().AddRetry(new RetryStrategyOptions
    {
        ShouldHandle = new PredicateBuilder().Handle<IOException>(),
        MaxRetryAttempts = int.MaxValue,
        BackoffType = DelayBackoffType.Linear,
        Delay = ReconnectDelay,
        MaxDelay = TimeSpan.FromMilliseconds(500),
    }).Build();

    private readonly Poller _poller;
    private readonly CancellationTokenSource _disposal = new();
    private readonly Queue<(CanFrame Frame, TimeSpan At)> _queue = new(MaxQueuedFrames);
    private Task<ICanLink>? _connecting;
    private ICanLink? _link;
    private TimeSpan _blockedSince;
    private TimeSpan _doubtedUntil;
    private TimeSpan _restsUntil = Deadline.Never;
    private bool _hasPartialWrite;
    private bool _isGathering;
    private int _gathered;
    private volatile string _whyDown = "Connecting.";

    /// <param name="address">The bus.</param>
    /// <param name="poller">Is woken when a connection is ready.</param>
    /// <param name="connectNow">Whether to block for the first connection, and throw if that fails.</param>
    public CanPort(BusAddress address, Poller poller, bool connectNow = false)
    {
        Address = address;
        _poller = poller;
        _connecting = connectNow ? Task.FromResult(address.Open(Counters)) : Connect(TimeSpan.Zero);
    }

    public BusAddress Address { get; }

    /// <summary>
    /// On a bus that takes only a few frames, one that has waited longer is dropped, so that it does not hold up newer ones.
    /// </summary>
    public TimeSpan MaxWait { get; init; } = TimeSpan.MaxValue;

    /// <summary>Paces what is sent.</summary>
    public BurstLimit? BurstLimit { get; init; }

    /// <summary>After it has received, it wakes nobody for this long, so that a serial line's bytes are read in lumps.</summary>
    public TimeSpan Rest { get; init; }

    public BusState State { get; private set; }

    public BusCounters Counters { get; } = new();

    /// <summary>What is wrong and what to check, unless the bus is up.</summary>
    public string? Problem => State switch
    {
        BusState.Up => null,
        BusState.Stalled when _link?.RefusesFrames == true =>
            "The adapter refuses frames, and is opened again. Check that it speaks SLCAN, and that another node is on the "
                + "bus at the same bit rate.",
        BusState.Stalled => "Frames do not go out. Check that another node is on the bus, at the same bit rate.",
        BusState.BusOff => "The CAN interface is bus-off. Check the wiring, and set restart-ms on the interface.",
        _ => _whyDown,
    };

    public int Descriptor => _link is null || _restsUntil != Deadline.Never ? -1 : _link.Descriptor;

    /// <summary>The last wait has shown that there is nothing to read, so a busy thread can spare the call.</summary>
    public bool WasQuiet { get; set; }

    public bool HasUnsentFrames => _queue.Count > _gathered || _hasPartialWrite;

    public TimeSpan NextDeadline
    {
        get
        {
            bool hasRested = _restsUntil != Deadline.Never && MonotonicClock.Now >= _restsUntil;
            if (hasRested || _link?.HasBufferedInput == true || _connecting?.IsCompleted == true)
            {
                return TimeSpan.Zero;
            }

            if (HasUnsentFrames && State != BusState.Stalled)
            {
                return MonotonicClock.Now + WriteRetry;
            }

            return _restsUntil;
        }
    }

    /// <summary>A bus that lets one frame through now and then is up for a moment, but does not work.</summary>
    public bool IsWorking(TimeSpan now) => State == BusState.Up && now >= _doubtedUntil;

    /// <summary>Takes over a new connection and writes what is waiting. Call it after each wake-up.</summary>
    public void Service()
    {
        if (_connecting is { IsCompleted: true })
        {
            _link = _connecting.GetAwaiter().GetResult();
            _connecting = null;
            State = BusState.Up;
        }

        TimeSpan now = MonotonicClock.Now;
        _restsUntil = now >= _restsUntil && !WasQuiet ? Deadline.Never : _restsUntil;
        Tend(now);
        if (HasUnsentFrames)
        {
            WriteQueued(now);
        }
    }

    public bool TryReceive(out CanFrame frame)
    {
        frame = default;
        try
        {
            if (_link?.TryRead(out frame) != true)
            {
                return false;
            }
        }
        catch (IOException failure)
        {
            Lose(failure);
            return false;
        }

        Count(frame);
        _restsUntil = Rest > TimeSpan.Zero ? MonotonicClock.Now + Rest : Deadline.Never;
        BurstLimit?.NoteReceived(frame);
        return true;
    }

    public void Send(in CanFrame frame)
    {
        if (_link is null || _queue.Count == MaxQueuedFrames)
        {
            Counters.Dropped++;
            return;
        }

        if (_queue.Count == 0)
        {
            _blockedSince = Deadline.Never;
        }

        TimeSpan now = MonotonicClock.Now;
        _queue.Enqueue((frame, now));
        if (_isGathering)
        {
            _gathered++;
        }
        else
        {
            WriteQueued(now);
        }
    }

    /// <summary>Holds what is sent until <see cref="SendGathered"/>, so that it can go in one write.</summary>
    public void Gather() => _isGathering = true;

    public void SendGathered()
    {
        _isGathering = false;
        if (_gathered > 0)
        {
            _gathered = 0;
            WriteQueued(MonotonicClock.Now);
        }
    }

    public void Dispose()
    {
        _disposal.Cancel();
        _disposal.Dispose();
        _link?.Dispose();
        _link = null;
        _connecting?.ContinueWith(
            late => late.Result.Dispose(),
            default,
            TaskContinuationOptions.OnlyOnRanToCompletion,
            TaskScheduler.Default);
    }

    private void Tend(TimeSpan now)
    {
        try
        {
            _link?.Tend(now);
        }
        catch (IOException failure)
        {
            Lose(failure);
        }

        State = (State, _link) switch
        {
            (BusState.Up, { RefusesFrames: true }) => BusState.Stalled,
            (BusState.BusOff, { HasSentSinceBusOff: true }) => BusState.Up,
            _ => State,
        };
    }

    private void Count(in CanFrame frame)
    {
        if (frame.IsError)
        {
            Counters.Errors++;
            Counters.Overruns += (frame.Id & ControllerErrorClass) != 0 && (frame[1] & ReceiveOverflow) != 0 ? 1 : 0;
        }
        else
        {
            Counters.Received++;
        }

        // Some controllers recover without saying so. A frame that arrives shows it.
        if (frame.IsError && (frame.Id & BusOffClass) != 0)
        {
            State = BusState.BusOff;
            _link?.NoteBusOff();
        }
        else if (State == BusState.BusOff && (!frame.IsError || (frame.Id & RestartedClass) != 0))
        {
            State = BusState.Up;
        }
    }

    private void WriteQueued(TimeSpan now)
    {
        while (_queue.TryPeek(out (CanFrame Frame, TimeSpan At) oldest) && now - oldest.At > MaxWait)
        {
            _queue.Dequeue();
            Counters.Dropped++;
        }

        try
        {
            while (_queue.Count > 0 && TryWriteOldest(now))
            {
                _blockedSince = Deadline.Never;
                if (State == BusState.Stalled && !_link!.RefusesFrames)
                {
                    State = BusState.Up;
                }
            }

            _hasPartialWrite = !_link!.Flush();
        }
        catch (IOException failure)
        {
            Lose(failure);
        }

        if (!HasUnsentFrames)
        {
            return;
        }

        // An old limit or command does more harm than none, so a bus that takes nothing gets one try for each new frame.
        _blockedSince = Deadline.Earliest(_blockedSince, now);
        if (State != BusState.Up || now - _blockedSince > StallLimit)
        {
            if (State == BusState.Up)
            {
                State = BusState.Stalled;
            }

            _doubtedUntil = now + ProofAfterStall;
            DropQueued();
        }
    }

    private bool TryWriteOldest(TimeSpan now)
    {
        int room = BurstLimit?.Room(_queue.Count, now) ?? MaxFramesPerWrite;
        Span<CanFrame> oldest = stackalloc CanFrame[Math.Min(_queue.Count, room)];
        using (Queue<(CanFrame Frame, TimeSpan At)>.Enumerator waiting = _queue.GetEnumerator())
        {
            for (int i = 0; i < oldest.Length && waiting.MoveNext(); i++)
            {
                oldest[i] = waiting.Current.Frame;
            }
        }

        int written = oldest.IsEmpty ? 0 : _link!.Write(oldest);
        foreach (ref readonly CanFrame frame in oldest[..written])
        {
            _queue.Dequeue();
            BurstLimit?.NoteSent(frame, MonotonicClock.Now);
            Counters.Sent++;
        }

        return written > 0;
    }

    private void DropQueued()
    {
        Counters.Dropped += _queue.Count;
        _queue.Clear();
        _hasPartialWrite = false;
    }

    private void Lose(IOException failure)
    {
        _link?.Dispose();
        _link = null;
        _whyDown = failure.Message;
        State = BusState.Down;
        BurstLimit?.NoteLoss();
        DropQueued();
        _connecting = Connect(ReconnectDelay);
    }

    private Task<ICanLink> Connect(TimeSpan delay)
    {
        CancellationToken token = _disposal.Token;
        Task<ICanLink> connecting = Task.Run(async () =>
        {
            await Task.Delay(delay, token).ConfigureAwait(false);
            return await KeepTrying.ExecuteAsync(_ => ValueTask.FromResult(TryOpen()), token).ConfigureAwait(false);
        }, token);
        connecting.ContinueWith(_ => _poller.Wake(), TaskScheduler.Default);
        return connecting;
    }

    private ICanLink TryOpen()
    {
        try
        {
            return Address.Open(Counters);
        }
        catch (IOException failure)
        {
            _whyDown = failure.Message;
            throw;
        }
    }
}
