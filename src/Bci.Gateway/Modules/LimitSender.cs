namespace Bci.Gateway;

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
