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
    private readonly OverheardDevices _devices = new();

    public override Discovery Discovery => _devices;

    public override IEnumerable<int> PartlyHeard =>
        _heard.OfType<TDriver>().Where(MayBeBattery).Select(driver => driver.Battery.NodeId);

    protected abstract TDriver NewDriver(int nodeId, TimeSpan now);

    /// <summary>By whatever little it has said.</summary>
    protected virtual bool MayBeBattery(TDriver driver) => driver.HasOnlyPossibleValues;

    protected TDriver DriverOf(int nodeId, TimeSpan now) => _heard[nodeId] ??= NewDriver(nodeId, now);

    protected bool IsFound(int nodeId) => _devices.Has(nodeId);

    protected void NoteBattery(int nodeId)
    {
        if (!IsFound(nodeId))
        {
            _devices.AddBattery(nodeId);
            Context.Alert();
        }
    }

    protected override IBatteryDriver CreateDriver(int nodeId, int position, int count, TimeSpan now) => DriverOf(nodeId, now);

    private sealed class OverheardDevices : Discovery
    {
        private readonly bool[] _isBattery = new bool[CobId.MaxNodeId + 1];

        public override int? ScanPercent => null;

        public bool Has(int nodeId) => _isBattery[nodeId];

        public void AddBattery(int nodeId)
        {
            _isBattery[nodeId] = true;
            Add(new Device(nodeId, null, null, IsBattery: true));
        }

        protected override void BeginScan(TimeSpan now) => throw new NotSupportedException("A listener cannot scan.");
    }
}
