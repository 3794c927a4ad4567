using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.Modbus;

/// <summary>A scan asks each unit id of the profile for its voltage.</summary>
internal sealed class ModbusDiscovery(DriverContext context) : Discovery
{
    private readonly ProfileObject _voltage = context.Profile.Objects.First(source => source.Quantity == Quantity.Voltage);
    private int? _unit;
    private bool _wasSilent;

    public override int? ScanPercent => 100 * (_unit - Ids.First) / Ids.Count;

    private IdRange Ids => context.Profile.BatteryIds;

    public void Begin(ModbusLine line, TimeSpan now) => ModbusDriver.Ask(line, _unit!.Value, _voltage, now);

    public void End(ModbusLine line, TimeSpan now)
    {
        // One lost answer does not count.
        _wasSilent = !line.WasAnswered && !_wasSilent;
        if (_wasSilent)
        {
            return;
        }

        int unit = _unit!.Value;
        Remove(unit);
        if (line.Value is { } raw)
        {
            double? volts = ModbusDriver.Decode(_voltage, raw);
            bool fits = ProfileFit.IsPossible(context.Profile, Quantity.Voltage, volts, context.NominalVoltage.Volts);
            Add(new Device(unit, null, null, IsBattery: fits));
        }

        _unit = unit < Ids.Last ? unit + 1 : null;
        if (_unit is null)
        {
            ScanFinished?.Invoke(now);
        }
    }

    protected override void BeginScan(TimeSpan now) => _unit ??= Ids.First;
}
