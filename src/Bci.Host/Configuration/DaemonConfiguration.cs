using System.Net;

namespace Bci.Host;

/// <summary>All that bci.toml says.</summary>
internal sealed record DaemonConfiguration(string StateDirectory, BusAddress MasterBus, BusAddress? SlaveBus, Installation Installation, Settings Settings, HttpOptions Http)
{
    public BusAddress? Rs485Bus { get; init; }

    public ModbusOptions? Modbus { get; init; }

    public MqttOptions? Mqtt { get; init; }

    /// <summary>In the demo, the bank that it runs on.</summary>
    public LiveSimulation? Simulation { get; init; }

    /// <summary>What only a restart can change, by its keys. It has no secret in it.</summary>
    public Dictionary<string, string> Describe()
    {
        (string Key, object? Value)[] rows =
        [
            ("state_dir", StateDirectory),
            ("control.mode", Names.SnakeCase(Installation.Mode)),
            ("master.bus", MasterBus),
            ("master.node_id", Installation.MasterNodeId),
            ("master.bitrate", Installation.MasterBitsPerSecond),
            ("slave.bus", SlaveBus),
            ("slave.node_id", SlaveBus is null ? null : Installation.SlaveNodeId),
            ("slave.module", SlaveBus is null ? null : Installation.SlaveModule?.Name ?? "canopen"),
            ("rs485.bus", Rs485Bus),
            ("rs485.module", Installation.Rs485Module?.Name),
            ("bank.profile", Installation.Profile.Name),
            ("bank.strings", Installation.Batteries is not { } batteries ? null
                : $"[{string.Join(", ", batteries.Chunk(Installation.Mode == Mode.Controller ? 1 : (int)Settings[SettingTable.Series]).Select(ids => $"[{string.Join(", ", ids)}]"))}]"),
            ("http.listen", Http.Listen),
            ("modbus.listen", Modbus?.Listen),
            ("modbus.allow_control", Modbus is null ? null : Modbus.AllowsControl ? "true" : "false"),
            ("mqtt.url", Mqtt?.Url.GetLeftPart(UriPartial.Authority)),
            ("mqtt.allow_control", Mqtt is null ? null : Mqtt.AllowsControl ? "true" : "false"),
            .. Installation.Lines.Select(wired => (WiringReader.KeyOf(wired.Line),
                (object?)$"{wired.At}, {(wired.Line == Line.BusVoltage ? $"{wired.VoltsPerUnit} V per unit" : wired.IsActiveLow ? "active low" : "active high")}")),
        ];
        return rows.Where(row => row.Value is not null).ToDictionary(row => row.Key, row => $"{row.Value}");
    }
}

/// <summary>Without tokens, the daemon listens on loopback only.</summary>
internal sealed record HttpOptions(IPEndPoint Listen, string? ViewToken = null, string? ControlToken = null, TlsIdentity? Tls = null)
{
    public const string DefaultListen = "127.0.0.1:8418";

    /// <exception cref="FormatException">The text is not an address with a port.</exception>
    public static IPEndPoint ParseEndPoint(string text) =>
        IPEndPoint.TryParse(text.Replace("localhost:", "127.0.0.1:", StringComparison.OrdinalIgnoreCase), out IPEndPoint? endPoint) && text.EndsWith($":{endPoint.Port}", StringComparison.Ordinal)
            ? endPoint
            : throw new FormatException($"'{text}' is not an IP address with a port. Write it like {DefaultListen}.");
}
