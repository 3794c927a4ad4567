using System.Text.Json.Nodes;
using Bci.CanOpen;
using Bci.CanOpen.Decoding;
using Bci.CanOpen.Eds;
using Bci.Core.Banks;
using Bci.Core.Charging;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Heating;
using Bci.Core.Substrings;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Gateway.Recording;
using Bci.Gateway.Serving;
using Bci.Gateway.Setup;
using Bci.Host.Cli;
using Bci.Host.Configuration;
using Bci.Host.Interfaces.Modbus;
using Bci.Host.Interfaces.Mqtt;
using Bci.Host.Interfaces.Reports;
using Bci.Testing;
using CliCommand = System.CommandLine.Command;

namespace Bci.Tests.Promises;

/// <summary>All that users' programs can rely on, as one fact a line.</summary>
internal static class Surface
{
    public static IEnumerable<string> Facts =>
        [
            .. Commands(CommandLine.Build(), "bci"),
            .. Settings(),
            .. Objects(),
            .. Numbers(),
            .. Registers(),
            .. Topics(),
            .. Routes(),
        ];

    private static IEnumerable<string> Commands(CliCommand command, string path) =>
    [
        $"command {path} {string.Join(' ', command.Arguments.Select(argument => argument.Name))}".TrimEnd(),
        .. command.Options.Select(option => $"option {path} {option.Name}{(option.Required ? " required" : "")}"),
        .. command.Subcommands.SelectMany(member => Commands(member, $"{path} {member.Name}")),
    ];

    private static IEnumerable<string> Settings()
    {
        var defaults = new Settings(
            BuiltInProfiles.Find("super-b").Defaults,
            new Dictionary<Setting, double>(),
            new Dictionary<Setting, double>());
        return
        [
            .. SettingTable.All.Select(setting =>
                $"setting {setting.Key} at {setting.Object:X6} is {setting.Expectation}, "
                + $"by default {setting.Format(defaults.Find(setting))}"),
            .. BuiltInProfiles.Names.Select(name => $"profile {name}"),
            .. ModuleKind.OnCan.Select(kind => $"module slave {kind.Name}"),
            .. ModuleKind.OnRs485.Select(kind => $"module rs485 {kind.Name}"),
            .. Enum.GetValues<Line>().Select(line => $"line {WiringReader.KeyOf(line)} is part {(int)line}"),
        ];
    }

    /// <summary>An array counts by its first elements. Settings have their own lines.</summary>
    private static IEnumerable<string> Objects() =>
        ControllerEds
            .File.Entries.Where(entry =>
                entry.Address.Index is < 0x3200 or > 0x32FF
                && (entry.Address.Sub <= 2 || ControllerEds.File.Find(ObjectAddress.At(entry.Address.Index, 32)) is null))
            .Select(entry =>
            {
                bool isPdoParameter = entry.Address.Index is >= 0x1400 and < 0x1C00;
                string value = isPdoParameter ? $" = {NamedValue.Format(entry.GetValue(1))}" : "";
                return $"object {entry.Address} {entry.Type} {AccessNames.Of(entry.Access)} {entry.FullName}{value}";
            });

    private static IEnumerable<string> Numbers() =>
        [
            .. FaultTable.Rows.Select(row =>
                $"fault {row.Code} alarm bit {row.AlarmBit} warning bit {row.WarningBit} EMCY {row.EmergencyCode:X4}"),
            .. Of<BankState>(),
            .. Of<Command>(),
            .. Of<Refusal>(),
            .. Of<Contactors>(),
            .. Of<HeaterControl>(),
            .. Of<StringRefusal>(),
            .. Of<StringOrders>(),
            .. Of<Mode>(),
            .. Of<EventKind>(),
            .. Of<Source>(),
            .. Of<LimitCode>(),
            .. Of<ChargeStage>(),
            .. Of<BatteryFlag>(),

            // Flight recordings hold these as numbers.
            .. Of<NoteKind>(),
            .. Of<CheckpointCause>(),
            .. Of<Fault>(),
            .. Of<Reason>(),
            .. Of<SwitchingTimer>(),
            .. Of<SwitchingFlags>(),
        ];

    private static IEnumerable<string> Of<T>()
        where T : struct, Enum =>
        Enum.GetValues<T>().Select(value => $"number {typeof(T).Name} {Names.SnakeCase(value)} is {value:D}");

    private static IEnumerable<string> Registers() =>
        [
            .. ModbusMap.States.Select(row => $"register {row.Register} of {row.Size}: {row.Meaning}"),
            .. ModbusMap.OfBattery.Select(row =>
                $"register {ModbusMap.FirstBattery + row.Offset} + {ModbusMap.BatteryRegisters} n of {row.Size}: {row.Meaning}"),
            .. ModbusMap.OfDetails.Select(row =>
                $"register {ModbusMap.FirstDetails + row.Offset} + {ModbusMap.DetailsRegisters} n of {row.Size}: {row.Meaning}"),
            $"register {ModbusMap.NameRegister} is the name",
            $"register {ModbusMap.FirstDetails + ModbusMap.LabelOffset} is the first label",
            .. PublishedValues.OfBank.Select(value =>
                (
                    $"register {value.Register} and metric {value.Metric} are {value.Path}, "
                    + $"{value.Scale} for one {value.Unit}"
                ).TrimEnd()),
            .. PublishedValues.OfBattery.Select(value =>
                $"register {ModbusMap.FirstBattery + value.Register} + {ModbusMap.BatteryRegisters} n and metric "
                + $"{value.Metric} are {value.Path}, {value.Scale} for one {value.Unit}"),
        ];

    private static IEnumerable<string> Topics()
    {
        var mqtt = new MqttOptions(null, AllowsControl: true) { Topic = "bci", DiscoveryPrefix = "homeassistant" };
        return new HomeAssistant(mqtt)
            .Messages.Select(message => $"{message.Topic} {JsonNode.Parse(message.Payload)["unique_id"]}")
            .Concat([mqtt.StatusTopic, mqtt.AvailabilityTopic, mqtt.CommandTopic])
            .Select(topic => $"topic {topic}");
    }

    /// <summary>Another test holds this document to what the daemon answers.</summary>
    private static IEnumerable<string> Routes()
    {
        JsonNode api = JsonNode.Parse(File.ReadAllText(Repository.PathOf("docs/openapi.json")));
        return
        [
            .. api["paths"]
                .AsObject()
                .SelectMany(path =>
                    path.Value.AsObject()
                        .SelectMany(route =>
                            route
                                .Value["parameters"]
                                .AsArray()
                                .Select(parameter => $"takes {parameter["name"]}")
                                .Append($"gives {Brief(route.Value["responses"]["200"]["content"])}")
                                .Select(fact => $"route {route.Key.ToUpperInvariant()} {path.Key} {fact}"))),
            .. api["components"]
                ["schemas"]
                .AsObject()
                .SelectMany(schema =>
                    schema
                        .Value["properties"]
                        .AsObject()
                        .Select(field => $"field {schema.Key}.{field.Key} {Brief(field.Value)}")),
        ];

        static string Brief(JsonNode node)
        {
            if (node is JsonObject members)
            {
                return string.Join(' ', members.Select(member => Brief(member.Value)));
            }

            return node is JsonArray items ? string.Join('|', items.Select(Brief)) : $"{node}".Split('/')[^1];
        }
    }
}
