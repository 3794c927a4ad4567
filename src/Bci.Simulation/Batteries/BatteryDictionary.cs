using Bci.CanOpen;
using Bci.CanOpen.Eds;
using static Bci.CanOpen.DataType;

namespace Bci.Simulation.Batteries;

/// <summary>
/// The objects of a simulated battery. Types and scales are written down here anew, so that a mistake in a profile is not
/// mirrored.
/// </summary>
internal static class BatteryDictionary
{
    /// <summary>
    /// The simulator's own: sub-index 1 injects alarm bits, 2 switches the heater, and 3 sets the node id. No real battery
    /// has it.
    /// </summary>
    public const int Controls = 0x5FF0;

    private const double CellSpreadVolts = 0.005;

    private static readonly uint[][] DefaultMappings =
    [
        [0x6010_0010, 0x6000_0008],
        [0x6010_0010, 0x6000_0008, 0x6060_0020],
        [0x6070_0010, 0x6081_0008],
    ];

    private static readonly Value[] Values =
    [
        // begin table
        new(0x6010, 0, "Temperature", Integer16, last => last.Celsius * 8),
        new(0x6060, 0, "Voltage", Unsigned32, last => last.Volts * 1024),
        new(0x6070, 0, "Requested charge current", Unsigned16, last => Math.Floor(last.RequestAmperes * 16)),
        new(0x6081, 0, "State of charge", Unsigned8, last => Math.Clamp(Math.Floor((last.Soc * 100) + 1e-6), 0, 100)),
        new(0x6000, 0, "Battery status", Unsigned8, last => last.AllowsCharging ? 1 : 0),
        new(0x2004, 0, "Errors", Unsigned16, last => last.Alarms),
        new(0x2010, 0, "Current", Integer32, last => last.Amperes * 1000),
        new(0x6020, 1, "Battery type", Unsigned8, _ => 0, IsOptional: true),
        new(0x6020, 2, "Capacity", Unsigned16, last => last.CapacityAh, IsOptional: true),
        new(0x6020, 3, "Largest charge current", Unsigned16, last => last.CapacityAh, IsOptional: true),
        new(0x6020, 4, "Number of cells", Unsigned16, last => last.CellCount, IsOptional: true),
        new(0x2005, 0, "Warnings", Unsigned16, _ => 0, IsOptional: true),
        new(0x2014, 0, "Cycles", Unsigned16, _ => 12, IsOptional: true),
        new(0x2021, 0, "State of health", Unsigned16, _ => 985, IsOptional: true),
        new(0x2022, 1, "Lowest cell voltage", Unsigned16, last => (last.LowestCellVolts - CellSpreadVolts) * 1000, IsOptional: true),
        new(0x2022, 2, "Highest cell voltage", Unsigned16, last => (last.HighestCellVolts + CellSpreadVolts) * 1000, IsOptional: true),
        new(0x2023, 1, "Lowest cell temperature", Integer16, last => last.Celsius * 10, IsOptional: true),
        new(0x2023, 2, "Highest cell temperature", Integer16, last => last.Celsius * 10, IsOptional: true),
        new(0x2060, 0, "Requested charge voltage", Unsigned32, _ => 14.4 * 1024, IsOptional: true),
        new(0x5021, 1, "Discharge limit", Integer32, last => last.CapacityAh * -2000, IsOptional: true),
        new(0x5021, 2, "Charge limit", Integer32, last => last.CapacityAh * 1000, IsOptional: true),
        // end table
    ];

    private static readonly Value CabinetState = new(0x3000, 1, "State", Unsigned16, last => last.Alarms != 0
            ? 1
            : last.Amperes switch
            {
                > 0.5 => 25,
                < -0.5 => 35,
                _ => 15,
            });

    public static IEnumerable<Value> ValuesOf(BatteryKind kind) =>
        Values.Where(value => (value.Index >= 0x6000 || !kind.IsPlainCia418) && (!value.IsOptional || kind.HasOptionalObjects))
            .Concat(kind.Brand == Brand.Cegasa ? [CabinetState] : []);

    /// <summary>These are measured as they are asked for.</summary>
    public static IEnumerable<Value> CellValuesOf(BatteryKind kind, LfpBattery cells)
    {
        bool hasCells = kind is { IsPlainCia418: false, HasOptionalObjects: true } && kind.Brand == Brand.SuperB;
        for (int cell = 0; hasCells && cell < kind.Cells; cell++)
        {
            double offsetVolts = double.Lerp(-CellSpreadVolts, CellSpreadVolts, cell / 3.0);
            bool isOdd = cell == 0;
            yield return new(0x2011, cell + 1, "Cell voltage", Integer16, _ =>
                ((isOdd ? cells.OddCellVolts : cells.CellVolts) + offsetVolts) * 1000);
            yield return new(0x2012, cell + 1, "Cell temperature", Integer16, _ => cells.Celsius * 10);
        }
    }

    public static IEnumerable<EdsEntry> Describe(BatteryKind kind, uint serialNumber, IEnumerable<Value> values) =>
        [
            StandardObjects.Variable(0x1000, "Device type", Unsigned32, ObjectAccess.ReadOnly, 0x01A2),
            StandardObjects.Variable(0x1001, "Error register", Unsigned8, ObjectAccess.ReadOnly),
            StandardObjects.Text(0x1008, "Device name", "Simulated LFP battery"),
            StandardObjects.Variable(0x1017, "Producer heartbeat time", Unsigned16, ObjectAccess.ReadWrite, 1000),
            .. StandardObjects.Identity(new Identity(kind.IsPlainCia418 ? 0u : 0x37C, 0x0A, 0x0001_0600, serialNumber)),
            StandardObjects.Element(Controls, 1, "Simulation", "Injected alarms", Unsigned16, ObjectAccess.ReadWrite),
            StandardObjects.Element(Controls, 2, "Simulation", "Heater", Unsigned8, ObjectAccess.ReadWrite),
            StandardObjects.Element(Controls, 3, "Simulation", "Node id after a reset", Unsigned8, ObjectAccess.ReadWrite),
            .. values.Select(EntryOf),
            .. PdoEntries(kind.Pdos),
        ];

    private static EdsEntry EntryOf(Value value) =>
        new(ObjectAddress.At(value.Index, value.Sub), value.Name, value.Type, ObjectAccess.ReadOnly) { IsPdoMappable = true };

    private static IEnumerable<EdsEntry> PdoEntries(PdoSupport support)
    {
        for (int slot = 0; support != PdoSupport.None && slot < DefaultMappings.Length; slot++)
        {
            const int Parameters = StandardObjects.UsualPdoParameters;
            foreach (EdsEntry entry in StandardObjects.Pdo(
                    transmit: true,
                    slot,
                    Parameters,
                    DefaultMappings[slot],
                    eventTimerMs: 200))
            {
                bool isFixed = support == PdoSupport.Fixed && entry.Address.Index >= 0x1A00;
                yield return isFixed
                    ? new EdsEntry(entry.Address, entry.Name, entry.Type, ObjectAccess.Constant) { Default = entry.Default }
                    : entry;
            }
        }
    }

    internal sealed record Value(
        int Index,
        int Sub,
        string Name,
        DataType Type,
        Func<Measurement, double> Of,
        bool IsOptional = false);
}
