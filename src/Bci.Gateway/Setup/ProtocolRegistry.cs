using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Setup;

/// <summary>Every battery protocol. A profile names one of them in its key "protocol".</summary>
internal static class ProtocolRegistry
{
    /// <summary>The first is the usual one.</summary>
    public static readonly IReadOnlyList<BatteryProtocol> All =
    [
        // One line for each.
        new Protocols.PolledCanOpen.PolledProtocol(),
        new Protocols.BroadcastPdo.BroadcastProtocol(),
        new Protocols.Seplos.SeplosProtocol(),
        new Protocols.BroadcastPdo.PlainCanProtocol(),
        new Protocols.Pace.PaceProtocol(),
        new Protocols.PylontechRs485.PylontechProtocol(),
        new Protocols.JkPb.JkProtocol(),
        new Protocols.Jbd.JbdProtocol(),
        new Protocols.ModbusRtu.RtuProtocol(),
        new Protocols.Modbus.ModbusTcpProtocol(),
    ];

    public static BatteryProtocol Usual => All[0];

    public static BatteryProtocol Of(BatteryProfile profile) => Named(profile.ProtocolName);

    /// <summary>For a profile that names none.</summary>
    public static BatteryProtocol Suiting(TomlReader profile) => All.FirstOrDefault(protocol => protocol.Suits(profile)) ?? Usual;

    public static BatteryProtocol Named(string? name) => name is null ? Usual : All.First(protocol => protocol.Name == name);
}
