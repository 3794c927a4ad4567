using Bci.CanOpen.Frames;

namespace Bci.Gateway.Protocols;

/// <summary>
/// A protocol that only listens. It reads every node from its first frame on, so nothing is lost by the time that one turns
/// out to be a battery.
/// </summary>
internal abstract class ListeningBus<TDriver>(DriverContext context) : BatteryBus(context)
    where TDriver : MessageDriver
{
    private readonly TDriver?[] _heard = new TDriver?[CobId.MaxNodeId + 1];
    private readonly OverheardDevices _devices = new(context);

    public override Discovery Discovery => _devices;

    public override IEnumerable<int> PartlyHeard =>
        _heard.OfType<TDriver>().Where(MayBeBattery).Select(driver => driver.Battery.Address);

    protected abstract TDriver NewDriver(int nodeId, TimeSpan now);

    /// <summary>By whatever little it has said.</summary>
    protected virtual bool MayBeBattery(TDriver driver) => driver.HasOnlyPossibleValues;

    protected TDriver DriverOf(int nodeId, TimeSpan now) => _heard[nodeId] ??= NewDriver(nodeId, now);

    protected bool IsFound(int nodeId) => _devices.Has(nodeId);

    protected void NoteBattery(int nodeId, TimeSpan now)
    {
        if (_devices.NoteBattery(nodeId, now))
        {
            Context.Alert();
        }
    }

    protected override IBatteryDriver CreateDriver(int nodeId, int position, int count, TimeSpan now) => DriverOf(nodeId, now);
}
