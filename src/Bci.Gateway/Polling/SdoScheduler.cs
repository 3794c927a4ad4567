using System.Runtime.InteropServices;
using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;

namespace Bci.Gateway.Polling;

/// <summary>
/// Shares the master bus among the tasks: one transfer a node at a time, the most urgent first, within the bus budget.
/// </summary>
internal sealed class SdoScheduler(IFrameSink sink, BusBudget budget) : IBusService
{
    private const int MaxVitalBacklog = 8;

    /// <summary>On a bus with room, a battery has answered by then.</summary>
    private static readonly TimeSpan PromptAnswer = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan WaitForWire = TimeSpan.FromMilliseconds(1);
    private static readonly TimeSpan MaxLateForBursts = TimeSpan.FromMilliseconds(60);
    private readonly Node?[] _nodes = new Node?[CobId.MaxNodeId + 1];
    private readonly List<Node> _busy = new(CobId.MaxNodeId);

    // Each in the order in which its tasks were added, which decides among those that are due together.
    private readonly List<SdoTask>[] _byPriority = [.. Enum.GetValues<Priority>().Select(_ => new List<SdoTask>())];

    // No task of a priority is due before this. Most steps are for a frame, and need not look through hundreds of tasks.
    private readonly TimeSpan[] _notBefore = new TimeSpan[(int)Priority.Optional + 1];
    private long _added;
    private long _begun;
    private long _newestAnswered;
    private TimeSpan _nextBurstAt;

    /// <summary>
    /// Requests that fall due while the bus carries one burst go out together in the next, which spares wake-ups and
    /// writes. Outputs, and what a frame has given a reason to ask for, never wait for a burst.
    /// </summary>
    public bool SendsInBursts { get; set; }

    public void Add(SdoTask task)
    {
        Node node = _nodes[task.NodeId] ??= new Node(new SdoClient(sink, task.NodeId));
        node.Tasks.Add(task);
        _byPriority[(int)task.Priority].Add(task);
        task.Number = ++_added;
        task.Scheduler = this;

        // So that a later change of priority allocates nothing.
        int count = _byPriority.Sum(tasks => tasks.Count);
        Array.ForEach(_byPriority, tasks => tasks.EnsureCapacity(count));
        Notice(task);
    }

    public void Remove(SdoTask task)
    {
        _nodes[task.NodeId]!.Tasks.Remove(task);
        _byPriority[(int)task.Priority].Remove(task);
    }

    /// <summary>A task's priority has changed.</summary>
    public void Move(SdoTask task, Priority before)
    {
        if (task.Priority != before && _byPriority[(int)before].Remove(task))
        {
            List<SdoTask> tasks = _byPriority[(int)task.Priority];
            int position = tasks.Count;
            while (position > 0 && tasks[position - 1].Number > task.Number)
            {
                position--;
            }

            tasks.Insert(position, task);
        }

        Notice(task);
    }

    /// <summary>A task's time has changed.</summary>
    public void Notice(SdoTask task) =>
        _notBefore[(int)task.Priority] = Deadline.Earliest(_notBefore[(int)task.Priority], task.DueAt);

    public void Receive(in CanFrame frame, TimeSpan now)
    {
        if (_nodes[CobId.Node(frame)] is { } node)
        {
            node.Client.Receive(frame, now);
            EndIfDone(node, now);
        }
    }

    public TimeSpan Step(TimeSpan now)
    {
        TimeSpan next = Deadline.Never;
        for (int i = _busy.Count - 1; i >= 0; i--)
        {
            next = Deadline.Earliest(next, _busy[i].Client.Step(now));
            EndIfDone(_busy[i], now);
        }

        long begunBefore = _begun;
        TimeSpan nextStart;
        while (MostUrgent(now, out nextStart) is { } urgent)
        {
            Node node = _nodes[urgent.NodeId]!;
            SdoTask task = node.Begin(urgent, ++_begun, now);
            _busy.Add(node);
            budget.CountRequest(task.Priority, now);
            task.Begin(node.Client, now);
            next = Deadline.Earliest(next, node.Client.Step(now));
        }

        if (SendsInBursts && _begun > begunBefore && now >= _nextBurstAt)
        {
            _nextBurstAt = now + budget.BurstTime;
            MostUrgent(now, out nextStart);
        }

        return Deadline.Earliest(next, nextStart);
    }

    private SdoTask? MostUrgent(TimeSpan now, out TimeSpan nextStart)
    {
        nextStart = Deadline.Never;
        for (Priority priority = 0; priority <= Priority.Optional; priority++)
        {
            if (_notBefore[(int)priority] >= nextStart)
            {
                // Nothing of it is due before a more urgent task starts.
                continue;
            }

            TimeSpan allowedAt = budget.EarliestStart(priority);
            if (WaitsForBurst(priority, now))
            {
                allowedAt = Deadline.Latest(allowedAt, _nextBurstAt);
            }

            if (WouldCongest(priority, now))
            {
                allowedAt = Deadline.Latest(allowedAt, budget.SaturatedUntil);
            }

            // These come for many nodes at once, and would time out in the wire's queue with the polls behind them.
            if (priority is Priority.Commissioning or Priority.SetUp && sink.HasUnsentFrames)
            {
                allowedAt = Deadline.Latest(allowedAt, now + WaitForWire);
            }

            if (now >= allowedAt && now >= _notBefore[(int)priority] && Earliest(priority) is { } task && now >= task.DueAt)
            {
                return task;
            }

            nextStart = Deadline.Earliest(nextStart, Deadline.Latest(allowedAt, _notBefore[(int)priority]));
        }

        return null;
    }

    /// <summary>Once vital polls are late, the bus has no time to spare, and every request goes as soon as it can.</summary>
    private bool WaitsForBurst(Priority priority, TimeSpan now)
    {
        bool isAskedForAtOnce = priority == Priority.Outputs || _notBefore[(int)priority] == TimeSpan.Zero;
        return !isAskedForAtOnce && _notBefore[(int)Priority.Supervision] > now - MaxLateForBursts;
    }

    private SdoTask? Earliest(Priority priority)
    {
        SdoTask? earliest = null;
        TimeSpan dueAt = Deadline.Never;
        foreach (SdoTask task in CollectionsMarshal.AsSpan(_byPriority[(int)priority]))
        {
            if (task.DueAt < dueAt && _nodes[task.NodeId]!.Running is null)
            {
                earliest = task;
                dueAt = task.DueAt;
            }
        }

        _notBefore[(int)priority] = dueAt;
        return earliest;
    }

    private void EndIfDone(Node node, TimeSpan now)
    {
        if (!node.Client.IsBusy && node.Running is { } task)
        {
            node.End(now);
            _newestAnswered = node.Client.Result.IsUnanswered ? _newestAnswered : Math.Max(_newestAnswered, node.Number);
            _busy.Remove(node);
            task.End(node.Client, now);
            foreach (SdoTask waiting in node.Tasks)
            {
                Notice(waiting);
            }
        }
    }

    /// <summary>
    /// On a saturated bus, further requests only queue up in front of vital ones, and keep batteries' heartbeats from getting
    /// out.
    /// </summary>
    private bool WouldCongest(Priority priority, TimeSpan now) =>
        priority switch
        {
            Priority.Outputs => false,

            // Requests leave in order, so only those after the newest that was answered can still be waiting for the bus.
            Priority.Supervision => Math.Min(_busy.Count, _begun - _newestAnswered) >= MaxVitalBacklog,
            _ => _busy.Count > 0 && now - _busy[0].BegunAt > PromptAnswer,
        };

    private sealed class Node(SdoClient client)
    {
        private const int SupervisionTurnsInARow = 2;

        private static readonly TimeSpan SlowAnswer = TimeSpan.FromMilliseconds(100);
        private int _slowSupervisionTurns;

        public SdoClient Client => client;

        public List<SdoTask> Tasks { get; } = [];

        public SdoTask? Running { get; private set; }

        /// <summary>Of its last transfer, among all of the bus.</summary>
        public long Number { get; private set; }

        public TimeSpan BegunAt { get; private set; }

        public SdoTask Begin(SdoTask urgent, long number, TimeSpan now)
        {
            Number = number;
            BegunAt = now;
            return Running = urgent.Priority == Priority.Supervision ? FindOverlooked(urgent, now) ?? urgent : urgent;
        }

        public void End(TimeSpan now)
        {
            bool wasSlowSupervision = Running!.Priority == Priority.Supervision && now - BegunAt > SlowAnswer;
            _slowSupervisionTurns = wasSlowSupervision ? _slowSupervisionTurns + 1 : 0;
            Running = null;
        }

        /// <summary>
        /// The vital polls of a slow or silent node are always due, and would never leave a turn for anything else.
        /// </summary>
        private SdoTask? FindOverlooked(SdoTask urgent, TimeSpan now)
        {
            SdoTask? oldest = null;
            foreach (SdoTask waiting in Tasks)
            {
                bool isDue = waiting.Priority > Priority.Supervision && waiting.DueAt <= now;
                if (isDue && waiting.Priority == Priority.Commissioning)
                {
                    oldest = waiting;
                    break;
                }

                if (isDue && !(waiting.DueAt >= oldest?.DueAt))
                {
                    oldest = waiting;
                }
            }

            bool isAwaited =
                oldest?.Priority == Priority.Commissioning && oldest.DueAt <= urgent.DueAt && client.Result.IsUnanswered;
            return isAwaited || _slowSupervisionTurns >= SupervisionTurnsInARow ? oldest : null;
        }
    }
}
