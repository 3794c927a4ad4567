using System.Text.Json.Nodes;
using Bci.Gateway.Wires;
using Bci.Host.Configuration;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Interfaces.Mqtt;

/// <summary>The retained messages by which Home Assistant finds the bank.</summary>
internal sealed class HomeAssistant(MqttOptions options, string? bankName = null)
{
    private static readonly Dictionary<string, string> DeviceClasses = new()
    {
        ["V"] = "voltage",
        ["A"] = "current",
        ["W"] = "power",
        ["°C"] = "temperature",
        ["kWh"] = "energy",
        ["s"] = "duration",
    };

    /// <summary>An empty payload takes away the buttons of a time when control was allowed.</summary>
    public IEnumerable<(string Topic, string Payload)> Messages =>
        [
            Sensor("sensor", "state", "State", "value_json.state", []),
            Sensor(
                "sensor",
                "message",
                "First alarm or warning",
                "((value_json.alarms + value_json.warnings) | map(attribute='message') | first | default('none'))[:255]",
                []),
            Sensor(
                "binary_sensor",
                "alarm",
                "Alarm",
                "'ON' if value_json.alarms else 'OFF'",
                new() { ["device_class"] = "problem" }),
            Sensor(
                "binary_sensor",
                "connected",
                "Connected",
                "'ON' if value_json.contactors.main_high or value_json.bus_stays_live else 'OFF'",
                new() { ["device_class"] = "power" }),
            Sensor("sensor", "summary", "Summary", "value_json.summary.text[:255]", []),
            Sensor("sensor", "charge_stage", "Charge stage", "value_json.charge.stage", []),
            Sensor("sensor", "charge_limited_by", "Charge limited by", "value_json.limited_by.charge.message", []),
            Sensor("sensor", "discharge_limited_by", "Discharge limited by", "value_json.limited_by.discharge.message", []),
            .. PublishedValues.OfBank.Select(Measurement),
            Button("on"),
            Button("off"),
            Button("stop"),
            Button("wake"),
            Button("reset"),
        ];

    /// <summary>Left to itself, Home Assistant shows volts without decimals, so that every cell reads 3 V.</summary>
    private static int DecimalsOf(PublishedValue<StatusReport> value) =>
        value.Unit switch
        {
            "V" when value.Path.Contains("cell", StringComparison.Ordinal) => 3,
            "V" or "kWh" => 2,
            "A" or "°C" => 1,
            _ => 0,
        };

    private (string, string) Sensor(string component, string key, string name, string template, JsonObject more)
    {
        more["state_topic"] = options.StatusTopic;
        more["value_template"] = $"{{{{ {template} }}}}";
        more["expire_after"] = 30;
        return Entity(component, key, name, more);
    }

    private (string, string) Entity(string component, string key, string name, JsonObject? members)
    {
        string device = options.Topic.Replace('/', '_');
        if (members is not null)
        {
            Array.ForEach([.. members.Where(member => member.Value is null)], member => members.Remove(member.Key));
            members["name"] = name;
            members["unique_id"] = $"{device}_{key}";
            members["availability_topic"] = options.AvailabilityTopic;
            members["device"] = new JsonObject
            {
                ["identifiers"] = new JsonArray((JsonNode)device),
                ["name"] = bankName ?? options.Topic,
                ["model"] = "bci",
                ["sw_version"] = ProductInfo.Version,
            };
        }

        return ($"{options.DiscoveryPrefix}/{component}/{device}/{key}/config", members?.ToJsonString() ?? "");
    }

    private (string, string) Measurement(PublishedValue<StatusReport> value)
    {
        var members = new JsonObject
        {
            ["unit_of_measurement"] = value.Unit is "" ? null : value.Unit,
            ["device_class"] = value.Path == "bank.soc_percent" ? "battery" : DeviceClasses.GetValueOrDefault(value.Unit),
            ["state_class"] = value.IsTotal ? "total_increasing" : "measurement",
            ["suggested_display_precision"] = DecimalsOf(value),
        };
        return Sensor("sensor", value.Path.Split('.')[1], value.Label, $"value_json.{value.Path}", members);
    }

    private (string, string) Button(string command)
    {
        var members = new JsonObject { ["command_topic"] = options.CommandTopic, ["payload_press"] = command };
        return Entity("button", command, command.ToUpperInvariant(), options.AllowsControl ? members : null);
    }
}
