using Bci.CanOpen.Frames;
using Bci.CanOpen.Transports;

namespace Bci.Host.Platform;

/// <summary>
/// Completes tasks for the control thread. The thread pool may make whoever completes a task take a lock, allocate, and
/// start a new worker.
/// </summary>
internal static class Courier
{
    private static readonly BoundedQueue<Action> Deliveries = new(capacity: 1024);
    private static readonly Poller Poller = new();
    private static readonly Lazy<Thread> Running = new(StartThread);

    /// <summary>Call it before the first <see cref="Post"/>, on a thread that may allocate.</summary>
    public static void Prepare() => _ = Running.Value;

    public static void Post(Action delivery)
    {
        if (Deliveries.TryAdd(delivery))
        {
            Poller.Wake();
        }
        else
        {
            delivery();
        }
    }

    private static Thread StartThread()
    {
        var thread = new Thread(Run) { IsBackground = true, Name = "courier" };
        thread.Start();
        return thread;
    }

    private static void Run()
    {
        while (true)
        {
            Poller.Wait([], Deadline.Never);
            while (Deliveries.TryTake(out Action? delivery))
            {
                delivery();
            }
        }
    }
}
