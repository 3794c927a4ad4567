using Bci.CanOpen;

namespace Bci.Gateway.Protocols.BroadcastPdo;

internal sealed class BroadcastListener(DriverContext context) : ListeningBus<BroadcastDriver>(context)
{
    private static readonly TimeSpan Recent = TimeSpan.FromSeconds(3);

    private TimeSpan? _startedAt;
    private TimeSpan _now;

    public override Reception Receive(in CanFrame frame, TimeSpan now)
    {
        _startedAt ??= now;
        _now = now;
        if (Context.Profile.SenderOf(frame, OnlyNodeId ?? Context.Profile.BatteryIds.First) is not { } nodeId)
        {
            return Reception.Foreign;
        }

        bool isWhole = DriverOf(nodeId, now).Receive(frame, now);
        if (!IsFound(nodeId))
        {
            Discovery.Heard.Note(frame, now);
            if (ProfileFit.FitsFrames(Context.Profile, nodeId, Discovery.Heard, now - Recent, Context.NominalVoltage.Volts))
            {
                NoteBattery(nodeId, now);
            }
        }

        // Another kind of device may use the same identifiers with other lengths.
        return isWhole || Driver(nodeId) is null ? Reception.Taken : Reception.Malformed;
    }

    protected override BroadcastDriver NewDriver(int nodeId, TimeSpan now) => new(nodeId, Context, now);

    /// <summary>In a longer time a battery would have sent all of its frames.</summary>
    protected override bool MayBeBattery(BroadcastDriver driver) => base.MayBeBattery(driver) && _now - _startedAt < Recent;
}
