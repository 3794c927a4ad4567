using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;

namespace Bci.Gateway.Polling;

/// <summary>The most urgent first.</summary>
internal enum Priority
{
    Outputs,
    Supervision,

    /// <summary>A scan or a service request, which somebody is waiting for.</summary>
    Commissioning,

    /// <summary>What a rule or a limit depends on. It gives way only to a bus that cannot carry it.</summary>
    Protective,
    SetUp,

    /// <summary>Only while the bus has room.</summary>
    Optional,
}

/// <summary>
/// Something that needs SDO transfers with one node. The <see cref="SdoScheduler"/> gives it one turn at a time.
/// </summary>
internal abstract class SdoTask(int nodeId, Priority priority)
{
    public int NodeId { get; } = nodeId;

    public SdoScheduler? Scheduler { get; set; }

    /// <summary>Counts the tasks that its scheduler has been given.</summary>
    public long Number { get; set; }

    public Priority Priority
    {
        get;
        protected set
        {
            Priority before = field;
            field = value;
            Scheduler?.Move(this, before);
        }
    } = priority;

    public TimeSpan DueAt
    {
        get;
        protected set
        {
            field = value;
            Scheduler?.Notice(this);
        }
    } = Deadline.Never;

    /// <summary>Starts one transfer.</summary>
    public abstract void Begin(SdoClient sdo, TimeSpan now);

    /// <summary>Takes its result, and sets <see cref="DueAt"/>.</summary>
    public abstract void End(SdoClient sdo, TimeSpan now);
}
