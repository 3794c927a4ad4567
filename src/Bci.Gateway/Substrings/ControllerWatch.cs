namespace Bci.Gateway;

/// <summary>A string's side of the link. It closes only on a ticket that it has just issued, once, so no stale or repeated frame can close it.</summary>
internal sealed class ControllerWatch(TimeSpan start)
{
    private static readonly TimeSpan TicketLifetime = TimeSpan.FromMilliseconds(500);

    private StringOrders _orders;
    private TimeSpan _heardAt = start;
    private TimeSpan? _ticketIssuedAt;

    public static IEnumerable<(EdsEntry Description, string Meaning)> Descriptions =>
    [
        (ControllerEds.Entry(0x3310_01, "Controller link: Orders", DataType.Unsigned8, ObjectAccess.ReadWrite), "For a string's controller only: bit 0 stay connected, 1 heat, 2 reset"),
        (ControllerEds.Entry(0x3310_02, "Controller link: Ticket", DataType.Unsigned32, ObjectAccess.ReadWrite), "For a string's controller only: read it, and write it back within 500 ms to close"),
    ];

    public bool IsSilent(TimeSpan now) => now - _heardAt >= LocalBus.StringPatience;

    public bool IsToldToHeat(TimeSpan now) => (_orders & StringOrders.Heat) != 0 && !IsSilent(now);

    public void Bind(ObjectDictionary dictionary, Controller controller)
    {
        DictionaryEntry ticket = dictionary[StringProfile.Ticket.Index, StringProfile.Ticket.Sub];
        dictionary[StringProfile.Orders.Index, StringProfile.Orders.Sub].Guard = orders => Obey((StringOrders)orders, controller);
        ticket.Reading = () => ticket.Set(TicketOf(_ticketIssuedAt = controller.Now));
        ticket.Guard = shown =>
        {
            bool isValid = shown == TicketOf(_ticketIssuedAt) && controller.Now - _ticketIssuedAt <= TicketLifetime && (_orders & StringOrders.StayConnected) != 0;
            _ticketIssuedAt = null;
            return isValid && controller.Execute(Command.On, Source.Cascade).IsAccepted ? SdoAbortCode.None : SdoAbortCode.DeviceState;
        };
    }

    /// <summary>The clock never repeats, and zero is no ticket.</summary>
    private static uint TicketOf(TimeSpan? issuedAt) => (uint)(issuedAt?.Ticks / TimeSpan.TicksPerMillisecond ?? 0) | 0x8000_0000;

    private SdoAbortCode Obey(StringOrders orders, Controller controller)
    {
        (_orders, _heardAt) = (orders, controller.Now);
        if ((orders & StringOrders.Reset) != 0)
        {
            controller.Execute(Command.Reset, Source.Cascade);
        }
        else if ((orders & StringOrders.StayConnected) == 0 && controller.Supervisor.State.IsLive)
        {
            controller.Execute(Command.Off, Source.Cascade);
        }

        return SdoAbortCode.None;
    }
}
