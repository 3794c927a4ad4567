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

/// <summary>A module that sends the limits every second, and sooner when one falls.</summary>
internal abstract class LimitSender(ModuleContext context, TimeSpan shortestInterval) : ProtocolModule(context)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private Limits _sent;
    private TimeSpan? _sentAt;

    /// <summary>A lower limit has yet to be sent.</summary>
    public bool HasFallen { get; private set; }

    public override void Publish() => HasFallen |= Fell(_sent.Charge, Context.Supervisor.Limits.Charge) || Fell(_sent.Discharge, Context.Supervisor.Limits.Discharge);

    public override TimeSpan Step(TimeSpan now)
    {
        if (!(now < _sentAt + (HasFallen ? shortestInterval : Interval)))
        {
            (_sent, _sentAt, HasFallen) = (Context.Supervisor.Limits, now, false);
            Send(Picture);
        }

        return (_sentAt ?? now) + (HasFallen ? shortestInterval : Interval);
    }

    protected abstract void Send(in BankPicture bank);

    private static bool Fell(Current before, Current now) => now < before && (now == Current.Zero || before.Amperes - now.Amperes > 0.25 + (before.Amperes / 100));
}
