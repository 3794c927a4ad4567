using System.Text.Json;
using System.Text.Json.Serialization;
using Bci.Gateway.Protocols;
using Bci.Gateway.Setup;
using Bci.Host.Storage;

namespace Bci.Host.Interfaces.Reports;

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, AllowDuplicateProperties = false)]
[JsonSerializable(typeof(StatusReport))]
[JsonSerializable(typeof(CommandRequest))]
[JsonSerializable(typeof(HeaterRequest))]
[JsonSerializable(typeof(Answer))]

[JsonSerializable(typeof(AboutReport))]
[JsonSerializable(typeof(DevicesReport))]
[JsonSerializable(typeof(ScanAdvice))]
[JsonSerializable(typeof(BatteryDetails))]
[JsonSerializable(typeof(RenumberRequest))]
[JsonSerializable(typeof(PrechargeReport))]
[JsonSerializable(typeof(SimulationReport))]

[JsonSerializable(typeof(List<LayoutReport>))]
[JsonSerializable(typeof(List<EventReport>))]
[JsonSerializable(typeof(List<SettingReport>))]
[JsonSerializable(typeof(List<HistoryPoint>))]
[JsonSerializable(typeof(List<RecordingReport>))]
[JsonSerializable(typeof(List<DayTotals>))]
[JsonSerializable(typeof(List<BatteryPoint>))]
[JsonSerializable(typeof(List<BatteryExtremes>))]
[JsonSerializable(typeof(List<TripReport>))]
[JsonSerializable(typeof(List<CellsReport>))]
[JsonSerializable(typeof(List<LineReport>))]
[JsonSerializable(typeof(List<MakeReport>))]

[JsonSerializable(typeof(Dictionary<string, JsonElement>))]
[JsonSerializable(typeof(Dictionary<string, string?>))]
internal sealed partial class ReportJson : JsonSerializerContext;
