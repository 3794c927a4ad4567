namespace Bci.Host;

/// <summary>How other threads get work done on the one thread that owns a <typeparamref name="TOwned"/>.</summary>
/// <param name="owner">Names it in errors.</param>
/// <param name="patience">A job that has not begun by then never runs. A late ON would be worse than none.</param>
internal sealed class Mailbox<TOwned>(string owner, TimeSpan patience) : IDisposable
{
    private readonly BoundedQueue<Action<TOwned>> _jobs = new(capacity: 256);

    /// <summary>What the owning thread sleeps on.</summary>
    public Poller Poller { get; } = new();

    /// <exception cref="TimeoutException">The job did not begin in time, and will not run.</exception>
    public async Task<T> AskAsync<T>(Func<TOwned, T> job)
    {
        var begun = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        TimeSpan deadline = MonotonicClock.Now + patience;
        bool isQueued = _jobs.TryAdd(owned =>
        {
            if (MonotonicClock.Now < deadline && begun.TrySetResult())
            {
                done.SetResult(job(owned));
            }
        });
        Poller.Wake();
        await begun.Task.WaitAsync(isQueued ? patience : TimeSpan.Zero).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return begun.TrySetCanceled() ? throw new TimeoutException($"The {owner} does not answer. Nothing was changed.") : await done.Task;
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
