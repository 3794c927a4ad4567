namespace Bci.Core.Banks;

internal static class NominalVoltages
{
    /// <summary>Less than one cell in 16.</summary>
    private const double Tolerance = 0.05;

    /// <summary>False if either is unknown.</summary>
    public static bool Differ(double? volts, double? otherVolts) => Math.Abs((volts / otherVolts) - 1 ?? 0) > Tolerance;
}
