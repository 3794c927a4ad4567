using Bci.Core.Text;
using Bci.Simulation.Batteries;
using Bci.Simulation.Changes;
using Bci.Simulation.Plant;

namespace Bci.Host.Interfaces.Reports;

internal sealed record SimulationReport(
    double LoadA,
    bool? Charger,
    double TemperatureC,
    IReadOnlyList<SimulatedBatteryReport> Batteries,
    int Strings,
    PlantTruth Plant,
    IReadOnlyList<FieldReport> Fields);

/// <summary>A battery is named by its position, from 1, since its node id can change.</summary>
internal sealed record SimulatedBatteryReport(int Battery, int Node, bool Plugged, bool Alarm, double TemperatureC);

/// <summary>Something that can be set in this simulation.</summary>
internal sealed record FieldReport(string Name, string Kind, bool OfBattery, IReadOnlyList<string> Choices, string Help)
{
    public static FieldReport Of(PlantField field) =>
        new(field.Name, Names.SnakeCase(field.Kind), field.IsOfBattery, field.Choices, field.Help);
}

/// <summary>What is true of the simulated plant, whatever the controller believes. A contact that is closed is true.</summary>
internal sealed record PlantTruth(
    bool Connected,
    bool MainHigh,
    bool MainLow,
    bool Precharge,
    int StringsConnected,
    bool Heating,
    double BusVoltageV,
    double WorstClosingV,
    double CurrentA,
    double ChargerA,
    double BatteryCurrentMaxA,
    double CellVoltageMinV,
    double CellVoltageMaxV,
    double TemperatureMinC,
    double TemperatureMaxC,
    double SocMinPercent,
    double ChargedColdAh)
{
    public static PlantTruth Of(SimulatedPlant plant)
    {
        Circuit circuit = plant.Circuit;
        TimeSpan now = plant.Clock.Now;
        LfpBattery[] all = [.. plant.Bank.Models.Select(battery => battery.Cells)];
        return new(
            circuit.Main.IsConnected(now),
            circuit.MainHigh.IsClosed(now),
            circuit.MainLow.IsClosed(now),
            circuit.Main.Precharge.IsClosed(now),
            circuit.Branches.Count(branch => branch.IsConnected(now)),
            all.Any(cells => cells.IsHeaterOn),
            Round(circuit.BusVolts),
            Round(circuit.WorstClosingVolts),
            Round(circuit.BankAmperes),
            Round(circuit.Charger?.Amperes ?? 0),
            Round(all.Max(cells => cells.Amperes)),
            Round(all.Min(cells => cells.LowestCellVolts)),
            Round(all.Max(cells => cells.HighestCellVolts)),
            Round(all.Min(cells => cells.Celsius)),
            Round(all.Max(cells => cells.Celsius)),
            Round(100 * all.Min(cells => cells.Soc)),
            Round(all.Max(cells => cells.ChargeTakenColdAh)));

        // Adding zero takes the sign off -0.
        static double Round(double value) => Math.Round(value, 3) + 0;
    }
}
