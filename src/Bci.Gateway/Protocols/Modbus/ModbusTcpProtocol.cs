using Bci.CanOpen;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Serial;
using Bci.Core.Configuration;
using Bci.Gateway.Profiles;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Protocols.Modbus;

/// <summary>Batteries behind one Modbus TCP server. A battery's id is its unit id.</summary>
internal sealed class ModbusTcpProtocol : BatteryProtocol
{
    private const int UsualPort = 502;

    public override string Name => "modbus-tcp";

    public override bool IsOnCan => false;

    public override bool TakesWrites => true;

    public override string Cabling => "network cable and its unit id";

    public override BusAddress ParseBus(string text, BatteryProfile profile) => TcpAddress.Parse(text, UsualPort);

    public override bool Suits(TomlReader profile) =>
        profile.HasKeyNamed("register", "objects.") || profile.HasKeyNamed("input_register", "objects.");

    public override PlaceReader PlacesIn(TomlReader toml, EdsFile? eds) => new RegisterPlaceReader(toml);

    public override ProfileFields ReadFields(TomlReader toml, PlaceReader places) =>
        FlagsReader.OfMessages(toml, places).Read(last: Quantity.ChargeStatus);

    /// <summary>A round takes a second, and one question in it may time out.</summary>
    public override double MinMissingAfterSeconds(Settings settings, int batteryCount, int bitsPerSecond) => 2.5;

    public override BatteryBus Open(DriverContext context) => new ModbusBus(context);

    public override BatteryBus Listen(DriverContext context) => new ModbusListener(context);
}
