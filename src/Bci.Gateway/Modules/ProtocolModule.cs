namespace Bci.Gateway;

/// <summary>What the modules share: the bank's picture, and a watch on the peer from when it is first heard.</summary>
internal abstract class ProtocolModule(ModuleContext context) : IPortService
{
    protected static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(5);

    private TimeSpan? _heardAt;

    protected ModuleContext Context => context;

    protected BankPicture Picture => BankPicture.Of(context.Supervisor);

    public abstract void Receive(in CanFrame frame, TimeSpan now);

    public abstract TimeSpan Step(TimeSpan now);

    public virtual void Publish()
    {
    }

    public virtual void Report(FaultBoard alarms, FaultBoard warnings, TimeSpan now) => warnings.RaiseIf(now - _heardAt > 2 * LongestSilence, Fault.InverterSilent, (int)context.Port);

    public virtual bool? IsChargerReady(TimeSpan now) => null;

    protected void HearPeer(TimeSpan now) => _heardAt = now;
}
