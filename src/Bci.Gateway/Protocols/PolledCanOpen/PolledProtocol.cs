using Bci.Core.Configuration;
using Bci.Gateway.Profiles;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>CANopen batteries that are asked: by SDO, or by PDOs that we map.</summary>
internal sealed class PolledProtocol : BatteryProtocol
{
    public override string Name => "sdo";

    public override bool HasObjectDictionary => true;

    public override ProfileFields ReadFields(TomlReader toml, PlaceReader places)
    {
        var flags = new FlagsReader(toml, places, Quantity.Alarms, Quantity.Warnings) { AreLaterRegistersSlow = true };
        return flags.Read(last: Quantity.SwitchTemperature);
    }

    public override double MinMissingAfterSeconds(Settings settings, int batteryCount, int bitsPerSecond) =>
        DriverContext.MinMissingAfterSeconds(batteryCount, bitsPerSecond);

    public override BatteryBus Open(DriverContext context) => new PolledBus(context);

    public override BatteryBus Listen(DriverContext context) => new PolledListener(context);

    public override BatteryDetails Inspect(IBusAccess access, int nodeId) =>
        access.Ask((bus, _) => bus is PolledListener)
            ? base.Inspect(access, nodeId)
            : new Inspection(new NodeAccess(access, nodeId)).Run();

    public override IReadOnlyList<double?> ReadCells(IBusAccess access, int nodeId) =>
        access.Ask((bus, _) => bus is PolledListener)
            ? base.ReadCells(access, nodeId)
            : new Inspection(new NodeAccess(access, nodeId)).ReadCellVoltages();

    public override string Renumber(IBusAccess access, int oldId, int newId) =>
        access.Profile.HasFixedIds ? base.Renumber(access, oldId, newId) : new Renumbering(access, oldId, newId).Run();
}
