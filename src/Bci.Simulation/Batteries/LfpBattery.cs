using Bci.Core.Quantities;

namespace Bci.Simulation.Batteries;

/// <summary>The physics of a battery of LFP cells in series. The figures are typical ones, not any product's.</summary>
internal sealed class LfpBattery(int cellCount)
{
    /// <summary>What the balancing resistors can take past a full battery.</summary>
    public const double BalanceAmperes = 0.9;

    /// <summary>What they take from one cell that is ahead, once that is near the top.</summary>
    private const double CellBalanceAmperes = 0.1;
    private const double BalancingFromVolts = 3.45;
    private const double HeaterAmperes = 6;
    private const double JoulesPerKelvin = 11_000;
    private const double WattsPerKelvin = 1.2;

    // Flat in the middle and steep at both ends. The outer points are deep discharge and overcharge.
    private static readonly double[] CurveSoc = [-0.02, 0, 0.02, 0.05, 0.1, 0.3, 0.6, 0.9, 0.98, 1, 1.01];
    private static readonly double[] CurveVolts = [2.0, 2.6, 2.95, 3.12, 3.2, 3.27, 3.3, 3.335, 3.38, 3.5, 4.1];

    // Every voltage is made from these, many times between two changes.
    private double? _curveVolts;
    private double? _oddCellExcess;

    public int CellCount => cellCount;

    public double CapacityAh { get; set; } = 100;

    /// <summary>From 0 to 1.</summary>
    public double Soc
    {
        get;
        set
        {
            field = value;
            _curveVolts = null;
            _oddCellExcess = null;
        }
    } = 0.8;

    public double Celsius { get; set; } = 20;

    public double AmbientCelsius { get; set; } = 20;

    public double OhmsAt20Celsius { get; set; } = 0.001 * cellCount;

    /// <summary>Added to the voltage of the curve.</summary>
    public double ExtraVolts { get; set; }

    public bool IsHeaterOn { get; set; }

    /// <summary>The directions that a switch of its own does not pass.</summary>
    public Flow Blocked { get; set; }

    /// <summary>Outside that switch.</summary>
    public double TerminalVolts { get; set; }

    /// <summary>Charge and temperature stay as they are, whatever flows.</summary>
    public bool HoldsItsState { get; set; }

    /// <summary>Into the cells, which is what the BMS measures. The heater's current does not pass its sensor.</summary>
    public double Amperes { get; private set; }

    public double ChargeTakenColdAh { get; private set; }

    public double Ohms => OhmsAt20Celsius * (1 + (Math.Max(0, 20 - Celsius) * 0.05));

    public double Volts => RestingVolts + (Amperes * Ohms);

    /// <summary>The voltage at the terminals while no current flows through them.</summary>
    public double SourceVolts => RestingVolts - (HeaterDraw * Ohms);

    public OddCell OddCell
    {
        get;
        set
        {
            field = value;
            _oddCellExcess = null;
        }
    }

    /// <summary>Of every cell but the odd one.</summary>
    public double CellVolts => (Volts - OddCellExcess) / cellCount;

    public double HighestCellVolts => CellVolts + Math.Max(0, OddCellExcess);

    public double LowestCellVolts => CellVolts + Math.Min(0, OddCellExcess);

    public double OddCellVolts => CellVolts + OddCellExcess;

    private double HeaterDraw => IsHeaterOn ? HeaterAmperes : 0;

    private double RestingVolts => ExtraVolts + (cellCount * CurveVoltsNow) + OddCellExcess;

    private double CurveVoltsNow => _curveVolts ??= CurveAt(Soc);

    private double OddCellExcess =>
        _oddCellExcess ??= OddCell == default ? 0 : OddCell.ExtraVolts + CurveAt(OddCell.SocBeside(Soc)) - CurveVoltsNow;

    public void Advance(double terminalAmperes, double seconds)
    {
        Amperes = terminalAmperes - HeaterDraw;
        if (HoldsItsState)
        {
            seconds = 0;
        }

        double stored = Soc >= 1 && Amperes > 0 ? Math.Max(0, Amperes - BalanceAmperes) : Amperes;
        Soc += stored * seconds / 3600 / CapacityAh;
        if (OddCell.SocAhead > 0 && OddCellVolts > BalancingFromVolts)
        {
            OddCell = OddCell with { SocAhead = OddCell.SocAhead - (CellBalanceAmperes * seconds / 3600 / CapacityAh) };
        }

        ChargeTakenColdAh += Celsius < 0 ? Math.Max(0, Amperes) * seconds / 3600 : 0;
        double watts = (Amperes * Amperes * Ohms) + (HeaterDraw * 13) + ((AmbientCelsius - Celsius) * WattsPerKelvin);
        Celsius += watts * seconds / JoulesPerKelvin;
    }

    private static double CurveAt(double soc)
    {
        int upper = 1;
        while (upper < CurveSoc.Length - 1 && soc > CurveSoc[upper])
        {
            upper++;
        }

        double along = (soc - CurveSoc[upper - 1]) / (CurveSoc[upper] - CurveSoc[upper - 1]);
        return double.Lerp(CurveVolts[upper - 1], CurveVolts[upper], Math.Clamp(along, 0, 1));
    }
}
