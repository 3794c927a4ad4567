using System.Runtime.InteropServices;
using Bci.Core.Banks;

namespace Bci.Host.Storage;

/// <summary>One battery at one time, or over a while: the means, and the extremes of temperature and cells.</summary>
/// <remarks>Its 22 bytes are stored as they are, so their order is part of the database's schema.</remarks>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal readonly struct BatterySample
{
    private const short Unknown = short.MinValue;

    private readonly short _nodeId;
    private readonly float _volts;
    private readonly float _amperes;
    private readonly short _socPermille;
    private readonly short _coldestDecicelsius;
    private readonly short _hottestDecicelsius;
    private readonly short _lowestCellMillivolts;
    private readonly short _highestCellMillivolts;
    private readonly short _spreadMillivolts;

    public int NodeId { get => _nodeId; init => _nodeId = (short)value; }

    public double? Volts { get => Known(_volts); init => _volts = (float?)value ?? float.NaN; }

    public double? Amperes { get => Known(_amperes); init => _amperes = (float?)value ?? float.NaN; }

    public double? SocPercent { get => Known(_socPermille) / 10; init => _socPermille = Fitted(value * 10); }

    public double? ColdestCelsius { get => Known(_coldestDecicelsius) / 10; init => _coldestDecicelsius = Fitted(value * 10); }

    public double? HottestCelsius { get => Known(_hottestDecicelsius) / 10; init => _hottestDecicelsius = Fitted(value * 10); }

    public double? LowestCellVolts
    {
        get => Known(_lowestCellMillivolts) / 1000;
        init => _lowestCellMillivolts = Fitted(value * 1000);
    }

    public double? HighestCellVolts
    {
        get => Known(_highestCellMillivolts) / 1000;
        init => _highestCellMillivolts = Fitted(value * 1000);
    }

    /// <summary>From its lowest cell to its highest, at one moment.</summary>
    public double? SpreadVolts { get => Known(_spreadMillivolts) / 1000; init => _spreadMillivolts = Fitted(value * 1000); }

    public static BatterySample Of(BatteryValues battery) =>
        new()
        {
            NodeId = battery.NodeId,
            Volts = battery.Voltage?.Volts,
            Amperes = battery.Current?.Amperes,
            SocPercent = battery.Soc?.Percent,
            ColdestCelsius = battery.TemperatureMin?.Celsius,
            HottestCelsius = battery.TemperatureMax?.Celsius,
            LowestCellVolts = battery.CellVoltageMin?.Volts,
            HighestCellVolts = battery.CellVoltageMax?.Volts,
            SpreadVolts = battery.CellVoltageMax?.Volts - battery.CellVoltageMin?.Volts,
        };

    /// <summary>Of one battery over a while.</summary>
    public static BatterySample Summarise(IReadOnlyCollection<BatterySample> samples) =>
        new()
        {
            NodeId = samples.First().NodeId,
            Volts = samples.Average(sample => sample.Volts),
            Amperes = samples.Average(sample => sample.Amperes),
            SocPercent = samples.Average(sample => sample.SocPercent),
            ColdestCelsius = samples.Min(sample => sample.ColdestCelsius),
            HottestCelsius = samples.Max(sample => sample.HottestCelsius),
            LowestCellVolts = samples.Min(sample => sample.LowestCellVolts),
            HighestCellVolts = samples.Max(sample => sample.HighestCellVolts),
            SpreadVolts = samples.Max(sample => sample.SpreadVolts),
        };

    private static double? Known(float value) => float.IsFinite(value) ? value : null;

    private static double? Known(short value) => value == Unknown ? null : value;

    private static short Fitted(double? value) =>
        value is { } known ? (short)Math.Clamp(Math.Round(known), Unknown + 1, short.MaxValue) : Unknown;
}
