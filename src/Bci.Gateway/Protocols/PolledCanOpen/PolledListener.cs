using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>Reads CANopen batteries by their PDOs, and by the answers that another master gets.</summary>
internal sealed class PolledListener(DriverContext context) : ListeningBus<OverheardDriver>(context)
{
    /// <summary>A master that is there has asked something by then.</summary>
    private static readonly TimeSpan TimeForMaster = TimeSpan.FromSeconds(3);

    private readonly PdoGuess[] _guesses = context.Role == Role.Listen ? [.. PdoGuess.For(context.Profile)] : [];
    private readonly PossibleController _controller = new(context.ControllerNodeId, context.Profile);
    private TimeSpan? _startedAt;
    private bool _isAnyAsked;

    public override Reception Receive(in CanFrame frame, TimeSpan now)
    {
        _startedAt ??= now;
        if (SenderOf(frame) is not { } nodeId)
        {
            return Reception.Foreign;
        }

        OverheardDriver driver = DriverOf(nodeId, now);
        bool isWhole = driver.Receive(frame, now);
        _isAnyAsked |= driver.IsAsked;
        _controller.Receive(frame, driver, now);
        if (!IsFound(nodeId) && MayBeBattery(driver) && HasBeenHeardEnough(driver, now))
        {
            NoteBattery(nodeId, now);
        }

        return isWhole || Driver(nodeId) is null ? Reception.Taken : Reception.Malformed;
    }

    protected override OverheardDriver NewDriver(int nodeId, TimeSpan now) => new(nodeId, Context, _guesses, now);

    /// <summary>A BCI sends the PDOs of a battery too. It is the one that nobody asks, or that only a PLC does.</summary>
    protected override bool MayBeBattery(OverheardDriver driver) =>
        driver.LooksLikeBattery
        && (driver.IsAsked || !_isAnyAsked || Context.Profile.Frames is [_, ..])
        && (!_controller.Is(driver) || _controller.IsAskedLikeBattery);

    private bool HasBeenHeardEnough(OverheardDriver driver, TimeSpan now) =>
        (driver.IsAsked || now - _startedAt >= TimeForMaster) && (!_controller.Is(driver) || _controller.HasBeenHeardEnough(now));

    private int? SenderOf(in CanFrame frame)
    {
        if (Context.Profile.SenderOf(frame, OnlyNodeId) is { } sender)
        {
            return sender;
        }

        bool isOfNode =
            CobId.Function(frame) is CobId.Emergency or CobId.Heartbeat or CobId.SdoRequest or CobId.SdoResponse
            || CobId.TransmitPdoSlot(frame) is not null;
        return isOfNode && Context.Profile.BatteryIds.Contains(CobId.Node(frame)) ? CobId.Node(frame) : null;
    }
}
