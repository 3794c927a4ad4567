namespace Bci.Gateway;

/// <summary>A controller's commands to one string: orders twice a second, and to close, a ticket that the string has only just issued.</summary>
internal sealed class StringLink : SdoScript
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    private readonly Battery _string;
    private StringOrders _orders;
    private StringOrders _sent;
    private bool _isToClose;
    private bool _hasToldToClose;
    private uint _ticket;

    public StringLink(Battery heard, TimeSpan now)
        : base(heard.NodeId, Urgency.Outputs)
    {
        (_string, Timeout, Tries) = (heard, TimeSpan.FromMilliseconds(200), 1);
        Run(Operate(), now);
    }

    private bool OwesClose => _isToClose && !_hasToldToClose;

    public void Order(StringPhase phase, bool heats, TimeSpan now)
    {
        StringOrders orders = (_orders & StringOrders.Reset) | (phase >= StringPhase.Closing ? StringOrders.StayConnected : 0)
            | (heats && phase == StringPhase.Connected ? StringOrders.Heat : 0);
        DueAt = orders == _orders ? DueAt : now;
        (_orders, _isToClose) = (orders, phase == StringPhase.Closing);
        _hasToldToClose &= _isToClose;
    }

    public void Reset(TimeSpan now) => (_orders, DueAt) = (_orders | StringOrders.Reset, now);

    protected override ulong ValueToWrite(in Transfer transfer)
    {
        if (transfer.Address == StringProfile.Ticket)
        {
            return _isToClose ? _ticket : 0;
        }

        // Reset is sent once. Kept for later, it could open a string that has been connected meanwhile.
        StringOrders orders = _orders;
        _sent = _orders &= ~StringOrders.Reset;
        return (ulong)orders;
    }

    private IEnumerable<Transfer> Operate()
    {
        while (true)
        {
            // Nothing is written to a node before it has said that it is a string.
            TimeSpan next = _orders != _sent ? Now : Now + Interval;
            if (_string.StringStatus.At(Now)?.Mode != Mode.String)
            {
                _orders &= ~StringOrders.Reset;
                yield return Read(StringProfile.Status.Index, StringProfile.Status.Sub, Now + Interval);
                continue;
            }

            yield return Write(StringProfile.Orders.Index, StringProfile.Orders.Sub, 0, 1) with { NotBefore = next };
            if (Succeeded && OwesClose && (_sent & StringOrders.StayConnected) != 0)
            {
                yield return Read(StringProfile.Ticket.Index, StringProfile.Ticket.Sub);
                if (Succeeded && OwesClose)
                {
                    // Never twice: it may have closed, and been opened by its OFF input since.
                    (_ticket, _hasToldToClose) = ((uint)Value, true);
                    yield return Write(StringProfile.Ticket.Index, StringProfile.Ticket.Sub, 0, 4);
                }
            }
        }
    }
}
