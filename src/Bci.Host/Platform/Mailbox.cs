using Bci.CanOpen.Links;
using Bci.CanOpen.Transports;

namespace Bci.Host.Platform;

/// <summary>How other threads get work done on the one thread that owns a <typeparamref name="TOwned"/>.</summary>
/// <param name="owner">Names it in errors.</param>
/// <param name="timeout">A job that has not begun by then never runs. A late ON would be worse than none.</param>
internal sealed class Mailbox<TOwned>(string owner, TimeSpan timeout) : IDisposable
{
    private readonly BoundedQueue<Action<TOwned>> _jobs = new(capacity: 256);

    /// <summary>What the owning thread sleeps on.</summary>
    public Poller Poller { get; } = new();

    /// <exception cref="TimeoutException">The job did not begin in time, and will not run.</exception>
    public async Task<T> AskAsync<T>(Func<TOwned, T> job)
    {
        Courier.Prepare();
        var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        T result = default!;
        Action deliver = () => done.SetResult(result);
        TimeSpan deadline = MonotonicClock.Now + timeout;
        bool isSettled = false;
        bool isQueued = _jobs.TryAdd(owned =>
        {
            if (MonotonicClock.Now < deadline && !Interlocked.Exchange(ref isSettled, true))
            {
                result = job(owned);
                Courier.Post(deliver);
            }
        });
        Poller.Wake();
        using var timer = new Timer(_ => GiveUp(), null, isQueued ? timeout : TimeSpan.Zero, Timeout.InfiniteTimeSpan);
        return await done.Task.ConfigureAwait(false);

        void GiveUp()
        {
            if (!Interlocked.Exchange(ref isSettled, true))
            {
                done.SetException(new TimeoutException($"The {owner} does not answer. Nothing was changed."));
            }
        }
    }

    /// <summary>Runs the jobs that are waiting, but none that arrive meanwhile. An exception in one is the owner's.</summary>
    public void RunJobs(TOwned owned)
    {
        for (int left = _jobs.Count; left > 0 && _jobs.TryTake(out Action<TOwned>? job); left--)
        {
            job(owned);
        }
    }

    public void Dispose() => Poller.Dispose();
}
