using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Bci.Host;

internal sealed record CommandRequest(string? Command);

internal sealed record HeaterRequest(string? Control);

/// <summary>The answer to a command, and to any request that fails.</summary>
/// <param name="Accepted">Whether it was carried out.</param>
/// <param name="Reason">Why not, as a code.</param>
/// <param name="Node">The battery that is in the way.</param>
/// <param name="Message">The same in words.</param>
internal sealed record Answer(bool Accepted, string? Reason, int? Node, string Message)
{
    public static Answer Done(string message = "Accepted.") => new(Accepted: true, null, null, message);
}

internal sealed record AboutReport(string Version, DateTimeOffset Time, Dictionary<string, string> Installation, bool Simulated);

internal sealed record DevicesReport(int? ScanPercent, IReadOnlyList<DeviceReport> Devices);

/// <summary>One way to wire the batteries, and what else would have to change for it.</summary>
internal sealed record LayoutReport(int Series, int Parallel, double NominalV, string? Conflict);

internal sealed record EventReport(long Sequence, DateTimeOffset Time, string Kind, string Code, int? Node, string Source, string Message)
{
    public static EventReport Of(LoggedEvent logged) => new(logged.Sequence, DateTimeOffset.FromUnixTimeMilliseconds(logged.Time.ToUnixTimeMilliseconds()),
        Names.SnakeCase(logged.Kind), logged.Code, logged.NodeId, Names.SnakeCase(logged.Source), logged.Message);
}

internal sealed record SettingReport(string Key, JsonNode? Value, string Unit, string Origin, string Accepts, string Help,
    string Kind, double Min, double Max, IReadOnlyList<string> Choices, bool Expert, bool NeedsOpenContactors)
{
    public static List<SettingReport> Of(Settings settings) => [.. SettingTable.All.Select(setting =>
        new SettingReport(setting.Key, ValueOf(setting, settings.Find(setting)), setting.Unit, Names.SnakeCase(settings.OriginOf(setting)), setting.Expectation, setting.Help,
            Names.SnakeCase(setting.Kind), setting.Min, setting.Max, setting.Choices, setting.IsForExperts, setting.NeedsOpenContactors))];

    private static JsonValue? ValueOf(Setting setting, double? value) => value is not { } number ? null : setting.Kind switch
    {
        SettingKind.Switch => JsonValue.Create(number != 0),
        SettingKind.Choice => JsonValue.Create(setting.Format(number)),
        _ => JsonValue.Create(number),
    };
}

internal sealed record RecordingReport(string Name, DateTimeOffset Time, long Bytes);

internal sealed record ConfigurationReport(bool Valid, IReadOnlyList<string> Warnings, Dictionary<string, string> Installation, IReadOnlyList<SettingReport> Settings);

internal sealed record EdsEntryReport(int Index, int Sub, string Name, int Type, string Access, JsonNode? Default, JsonNode? Value, string? Parent);

internal sealed record ValueReport(int Index, int Sub, string? Name, JsonNode? Value, string Data)
{
    public static ValueReport Of(NamedValue value) => new(value.Address.Index, value.Address.Sub, value.Description?.FullName, ToJson(value.Value), Convert.ToHexString(value.Bytes));

    public static JsonNode? ToJson(object? value) => value switch
    {
        null => null,
        long number => number,
        ulong number => number,
        double number when double.IsFinite(number) => number,
        _ => NamedValue.Format(value),
    };
}

internal sealed record FrameReport(double? TimeS, string Channel, uint Id, string Frame, string Service, int? Node, string Text, IReadOnlyList<ValueReport> Values);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, AllowDuplicateProperties = false)]
[JsonSerializable(typeof(StatusReport))]
[JsonSerializable(typeof(CommandRequest))]
[JsonSerializable(typeof(HeaterRequest))]
[JsonSerializable(typeof(Answer))]
[JsonSerializable(typeof(VartaSummary))]
[JsonSerializable(typeof(VartaErrors))]
[JsonSerializable(typeof(List<SeplosRecord>))]
[JsonSerializable(typeof(SeplosInfo))]
[JsonSerializable(typeof(AboutReport))]
[JsonSerializable(typeof(DevicesReport))]
[JsonSerializable(typeof(BatteryDetails))]
[JsonSerializable(typeof(RenumberRequest))]
[JsonSerializable(typeof(PrechargeReport))]
[JsonSerializable(typeof(SimulationReport))]
[JsonSerializable(typeof(SimulationChange))]
[JsonSerializable(typeof(List<Finding>))]
[JsonSerializable(typeof(List<LayoutReport>))]
[JsonSerializable(typeof(List<EventReport>))]
[JsonSerializable(typeof(List<SettingReport>))]
[JsonSerializable(typeof(List<HistoryPoint>))]
[JsonSerializable(typeof(List<RecordingReport>))]
[JsonSerializable(typeof(List<EdsEntryReport>))]
[JsonSerializable(typeof(ConfigurationReport))]
[JsonSerializable(typeof(FrameReport))]
[JsonSerializable(typeof(Dictionary<string, JsonElement>))]
[JsonSerializable(typeof(Dictionary<string, string?>))]
internal sealed partial class ReportJson : JsonSerializerContext;
