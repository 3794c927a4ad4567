using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Core.Text;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Simulator;
using Bci.Simulation.Batteries;
using Bci.Simulation.Changes;

namespace Bci.Host.Interfaces.Routes;

/// <summary>The routes with which to provoke a simulated bank.</summary>
internal static class SimulationRoutes
{
    private static readonly string[] Selectors = ["battery", "node", "string"];

    public static Route[] Of(LiveSimulation simulation) =>
        [
            Route.Get(
                "simulation",
                "In 'bci demo' and 'bci sim': the simulated bank, and the fields that can be set in it.",
                ReportJson.Default.SimulationReport,
                _ => simulation.AskAsync(Describe)),
            Route.Change(
                "PATCH",
                "simulation",
                "Sets such fields, all or none.",
                ReportJson.Default.DictionaryStringJsonElement,
                """{"battery": 2, "plugged": false}""",
                ReportJson.Default.SimulationReport,
                (body, _) => ChangeAsync(simulation, Parse(body))) with
            {
                BodyFields = new("SimulationChange", [.. FieldTypes()]),
            },
        ];

    private static IEnumerable<(string, Type)> FieldTypes() =>
        [
            .. Selectors.Select(name => (name, typeof(int))),
            .. PlantChange.Fields.Select(field => (field.Name, TypeOf(field.Kind))),
        ];

    private static Type TypeOf(FieldKind kind) =>
        kind switch
        {
            FieldKind.Number => typeof(double),
            FieldKind.Switch or FieldKind.Event => typeof(bool),
            FieldKind.NumberOrFalse => typeof(JsonNode),
            _ => typeof(string),
        };

    private static async Task<SimulationReport> ChangeAsync(LiveSimulation simulation, PlantChange change)
    {
        string? refusal = await simulation.AskAsync(plant => change.WhyNot(plant) ?? TryApply(change, plant));
        return refusal is null ? await simulation.AskAsync(Describe) : throw HttpFailure.BadRequest(refusal);
    }

    private static string? TryApply(PlantChange change, SimulatedPlant plant)
    {
        try
        {
            change.ApplyTo(plant);
            return null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return $"The file of that line cannot be changed. {failure.Message}";
        }
    }

    /// <summary>Null is the same as leaving a field out.</summary>
    private static PlantChange Parse(Dictionary<string, JsonElement> body)
    {
        Dictionary<string, JsonElement> given = body.Where(field => field.Value.ValueKind != JsonValueKind.Null).ToDictionary();
        return new PlantChange([.. given.Where(field => !Selectors.Contains(field.Key)).Select(ParseField)])
        {
            Battery = Selector("battery"),
            Node = Selector("node"),
            String = Selector("string"),
        };

        int? Selector(string name) =>
            given.TryGetValue(name, out JsonElement value) ? AsWhole(value) ?? throw Wrong(name, "a whole number", value) : null;
    }

    private static (PlantField, object) ParseField(KeyValuePair<string, JsonElement> given)
    {
        if (PlantChange.Find(given.Key) is not { } field)
        {
            string nearest = Names.Nearest(given.Key, PlantChange.Fields.Select(known => known.Name).Concat(Selectors));
            throw HttpFailure.BadRequest($"{given.Key} is not a field. The nearest is {nearest}.");
        }

        object? value = given.Value.ValueKind switch
        {
            JsonValueKind.Number when given.Value.TryGetDouble(out double number) => number,
            JsonValueKind.True or JsonValueKind.False => given.Value.GetBoolean(),
            JsonValueKind.String => given.Value.GetString(),
            _ => null,
        };
        return (field, field.Accept(value) ?? throw Wrong(field.Name, field.Expectation, given.Value));
    }

    private static int? AsWhole(JsonElement value) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetInt32(out int whole) ? whole : null;

    private static HttpFailure Wrong(string name, string expectation, JsonElement value) =>
        HttpFailure.BadRequest($"{name} must be {expectation}, not {value.GetRawText()}.");

    private static SimulationReport Describe(SimulatedPlant plant) =>
        new(
            plant.Circuit.LoadAmperes,
            plant.Circuit.Charger?.IsPowered,
            plant.Bank.Models[0].Cells.AmbientCelsius,
            [.. plant.Bank.Models.Select(Describe)],
            plant.Sections.Count - 1,
            PlantTruth.Of(plant),
            [.. PlantChange.FieldsOf(plant).Select(FieldReport.Of)]);

    private static SimulatedBatteryReport Describe(BatteryModel battery, int index) =>
        new(
            index + 1,
            battery.NodeId,
            battery.Cable.IsPluggedIn,
            battery.Bms.InjectedAlarms != 0,
            Math.Round(battery.Cells.Celsius, 1));
}
