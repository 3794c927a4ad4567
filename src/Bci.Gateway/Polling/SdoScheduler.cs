namespace Bci.Gateway;

/// <summary>Shares the master bus among the tasks: one transfer a node at a time, the most urgent first, within the bus budget.</summary>
internal sealed class SdoScheduler(IFrameSink sink, BusBudget budget) : IBusService
{
    private readonly SdoClient?[] _clients = new SdoClient?[CobId.MaxNodeId + 1];
    private readonly SdoTask?[] _runningByNode = new SdoTask?[CobId.MaxNodeId + 1];
    private readonly List<SdoClient> _busy = new(CobId.MaxNodeId);
    private readonly List<SdoTask> _tasks = [];

    public void Add(SdoTask task)
    {
        _clients[task.NodeId] ??= new SdoClient(sink, task.NodeId);
        _tasks.Add(task);
    }

    public void Remove(SdoTask task) => _tasks.Remove(task);

    public void Receive(in CanFrame frame, TimeSpan now)
    {
        if (_clients[CobId.Node(frame)] is { } client)
        {
            client.Receive(frame, now);
            EndIfDone(client, now);
        }
    }

    public TimeSpan Step(TimeSpan now)
    {
        TimeSpan next = Deadline.Never;
        for (int i = _busy.Count - 1; i >= 0; i--)
        {
            next = Deadline.Earliest(next, _busy[i].Step(now));
            EndIfDone(_busy[i], now);
        }

        TimeSpan nextStart;
        while (MostUrgent(now, out nextStart) is { } task)
        {
            SdoClient client = _clients[task.NodeId]!;
            _runningByNode[task.NodeId] = task;
            _busy.Add(client);
            budget.CountRequest(task.Urgency, now);
            task.Begin(client, now);
            next = Deadline.Earliest(next, client.Step(now));
        }

        return Deadline.Earliest(next, nextStart);
    }

    private SdoTask? MostUrgent(TimeSpan now, out TimeSpan nextStart)
    {
        SdoTask? best = null;
        nextStart = Deadline.Never;
        foreach (SdoTask task in _tasks)
        {
            if (task.DueAt >= nextStart || _runningByNode[task.NodeId] is not null)
            {
                continue;
            }

            TimeSpan start = Deadline.Latest(task.DueAt, budget.EarliestStart(task.Urgency));
            if (start > now)
            {
                nextStart = Deadline.Earliest(nextStart, start);
            }
            else if (best is null || task.Urgency < best.Urgency || (task.Urgency == best.Urgency && task.DueAt < best.DueAt))
            {
                best = task;
            }
        }

        return best;
    }

    private void EndIfDone(SdoClient client, TimeSpan now)
    {
        if (!client.IsBusy && _runningByNode[client.NodeId] is { } task)
        {
            _runningByNode[client.NodeId] = null;
            _busy.Remove(client);
            task.End(client, now);
        }
    }
}
