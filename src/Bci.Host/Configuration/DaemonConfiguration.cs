using Bci.CanOpen.Links;
using Bci.Core.Configuration;
using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Gateway.Io;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Spectre.Console;

namespace Bci.Host.Configuration;

/// <summary>All that bci.toml says.</summary>
internal sealed record DaemonConfiguration(
    string StateDirectory,
    BusAddress MasterBus,
    BusAddress? SlaveBus,
    Installation Installation,
    Settings Settings,
    HttpOptions Http)
{
    public BusAddress? Rs485Bus { get; init; }

    /// <summary>In the order of the groups.</summary>
    public IReadOnlyList<BusAddress> GroupBuses { get; init; } = [];

    public ModbusOptions? Modbus { get; init; }

    public MqttOptions? Mqtt { get; init; }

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
            ("master.listen", Installation.Listens ? "true" : null),
            ("slave.bus", SlaveBus),
            ("slave.node_id", SlaveBus is null ? null : Installation.SlaveNodeId),
            ("slave.module", SlaveBus is null ? null : Installation.SlaveModule?.Name ?? "canopen"),
            ("rs485.bus", Rs485Bus),
            ("rs485.module", Installation.Rs485Module?.Name),
            ("bank.profile", Installation.Profile.Name),
            ("bank.strings", DescribeStrings()),
            (
                "bank.ignore",
                Installation.IgnoredBatteries is [] ? null : $"[{string.Join(", ", Installation.IgnoredBatteries)}]"),
            .. Installation.Groups.Zip(GroupBuses, Describe).SelectMany(rows => rows),
            ("http.listen", Http.Listen),
            ("modbus.listen", Modbus?.Listen),
            ("modbus.allow_control", Describe(Modbus?.AllowsControl)),
            ("modbus.watchdog_s", Modbus?.Watchdog?.TotalSeconds),
            ("mqtt.url", Mqtt?.Url.GetLeftPart(UriPartial.Authority)),
            ("mqtt.allow_control", Describe(Mqtt?.AllowsControl)),
            .. Installation.Lines.Select(wired => (WiringReader.KeyOf(wired.Line), (object?)Describe(wired))),
            .. Installation.Lines.Select(wired => ($"{WiringReader.KeyOf(wired.Line)}.bias", (object?)DescribeBias(wired))),
        ];
        return rows.Where(row => row.Value is not null).ToDictionary(row => row.Key, row => $"{row.Value}");
    }

    private static (string, object?)[] Describe(Group group, BusAddress bus) =>
        [
            ($"{group.Port.Name}.bus", bus),
            ($"{group.Port.Name}.profile", group.Bus.Profile.Name),
            ($"{group.Port.Name}.listen", group.Bus.Listens ? "true" : null),
            ($"{group.Port.Name}.batteries", $"[{string.Join(", ", group.Addresses)}]"),
            ($"{group.Port.Name}.ids", $"[{string.Join(", ", group.Ids)}]"),
            .. group.File.Select(each => ($"{group.Port.Name}.{each.Key.Key}", (object?)each.Key.Format(each.Value))),
        ];

    private static string? Describe(bool? isAllowed) => isAllowed?.ToString().ToLowerInvariant();

    private static string Describe(WiredLine wired) =>
        wired switch
        {
            { Line: Line.BusVoltage } => $"{wired.At}, {wired.VoltsPerUnit} V per unit",
            { IsActiveLow: true } => $"{wired.At}, active low",
            _ => $"{wired.At}, active high",
        };

    private static string? DescribeBias(WiredLine wired) =>
        wired is { At: GpioLine, Line.IsOutput: false } ? Names.SnakeCase(wired.Bias) : null;

    private string? DescribeStrings()
    {
        if (Installation.Batteries is not { } batteries)
        {
            return null;
        }

        int length = Installation.Mode == Mode.Controller ? 1 : (int)Settings[SettingTable.Series];
        IEnumerable<string> strings = batteries.Chunk(length).Select(ids => $"[{string.Join(", ", ids)}]");
        return $"[{string.Join(", ", strings)}]";
    }
}

/// <summary>The part of it that a watcher uses.</summary>
internal sealed record WatchedConfiguration(
    Installation Installation,
    Dictionary<Setting, double> Settings,
    BusAddress? MasterBus,
    HttpOptions Http);
