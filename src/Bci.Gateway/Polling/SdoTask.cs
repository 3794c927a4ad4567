namespace Bci.Gateway;

/// <summary>The most urgent first.</summary>
internal enum Urgency
{
    Outputs,
    Supervision,

    /// <summary>A scan or an errand, which somebody is waiting for.</summary>
    Commissioning,
    SetUp,

    /// <summary>Only while the bus has room.</summary>
    Optional,
}

/// <summary>Something that needs SDO transfers with one node. The <see cref="SdoScheduler"/> gives it one turn at a time.</summary>
internal abstract class SdoTask(int nodeId, Urgency urgency)
{
    public int NodeId { get; } = nodeId;

    public SdoScheduler? Scheduler { get; set; }

    public Urgency Urgency
    {
        get;
        protected set
        {
            field = value;
            Scheduler?.Notice(this);
        }
    } = urgency;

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
