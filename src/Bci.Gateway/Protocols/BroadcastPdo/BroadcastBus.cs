using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Banks;
using Bci.Core.Faults;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.BroadcastPdo;

internal sealed class BroadcastBus(DriverContext context) : BatteryBus(context)
{
    private static readonly TimeSpan GreetingTakes = TimeSpan.FromSeconds(15);

    private readonly BroadcastDiscovery _discovery = new(context);
    private readonly List<BroadcastDriver> _drivers = [];
    private readonly Greeting? _greeting = context.Profile.Sends.Greeting;
    private readonly ChargerStandIn? _charger =
        context.Profile.Sends is { Greets: true, Greeting: { } greeting } ? new(greeting, context.Bus) : null;

    private TimeSpan _acceptedAt;

    public override Discovery Discovery => _discovery;

    public override Reception Receive(in CanFrame frame, TimeSpan now)
    {
        _discovery.Receive(frame, now);
        _charger?.Receive(frame, now);
        if (ListenerOf(frame) is not BroadcastDriver driver)
        {
            return Reception.Foreign;
        }

        return driver.Receive(frame, now) ? Reception.Taken : Reception.Malformed;
    }

    public override TimeSpan Step(TimeSpan now)
    {
        if (_greeting is not null)
        {
            bool isAccepted = HasAny(_greeting.AcceptedBit, now);
            _acceptedAt = isAccepted ? now : _acceptedAt;
            foreach (BroadcastDriver driver in _drivers)
            {
                driver.Battery.AwaitsCharger = !isAccepted;
            }
        }

        return Deadline.Earliest(base.Step(now), HasBatteries ? _charger?.Step(now) ?? Deadline.Never : Deadline.Never);
    }

    /// <summary>The batteries' own bits tell how far the greeting has got.</summary>
    public override void Report(FaultList warnings, TimeSpan now)
    {
        base.Report(warnings, now);
        foreach (BroadcastDriver driver in _drivers)
        {
            bool isUnguarded = driver.HasToldNoFlags && driver.Battery.IsVerified && driver.Battery.IsPresent(now);
            warnings.RaiseIf(isUnguarded, Fault.AlarmsUnheard, driver.Battery.NodeId, BatteryFaults.NeverSentDetail);
        }

        if (_charger?.GreetsFrom is { } start && now > Deadline.Latest(start, _acceptedAt) + GreetingTakes && !AreAllMissing(now))
        {
            warnings.Raise(Fault.GreetingFailed, 0, HasAny(_greeting!.SetUpBit, now) ? 1 : 0);
        }
    }

    protected override IBatteryDriver CreateDriver(int nodeId, int position, int count, TimeSpan now)
    {
        _drivers.Add(new BroadcastDriver(nodeId, Context, now));
        return _drivers[^1];
    }

    protected override void Release(IBatteryDriver driver) => _drivers.Remove((BroadcastDriver)driver);

    /// <summary>Only the module that is master may show it.</summary>
    private bool HasAny(int chargeStatusBit, TimeSpan now)
    {
        foreach (BroadcastDriver driver in _drivers)
        {
            long status = (long)(driver.Latest(Quantity.ChargeStatus) ?? 0);
            if (driver.Battery.IsPresent(now) && ((status >> chargeStatusBit) & 1) != 0)
            {
                return true;
            }
        }

        return false;
    }
}
