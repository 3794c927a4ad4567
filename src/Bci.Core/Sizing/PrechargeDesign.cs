namespace Bci.Core;

/// <summary>The circuit that a pre-charge resistor is chosen for.</summary>
/// <param name="Volts">The bank, fully charged.</param>
/// <param name="Farads">The capacitors on the DC bus.</param>
/// <param name="LoadOhms">What is on the bus besides, while it is being charged.</param>
/// <param name="MakeAmperes">What main high may close on.</param>
/// <param name="BankOhms">The bank's own resistance.</param>
/// <param name="MostAmperes">What the pre-charge path may carry.</param>
internal sealed record PrechargeCircuit(double Volts, double Farads, double? LoadOhms, double MakeAmperes, double BankOhms, double? MostAmperes)
{
    private static readonly double[] E12 = [1, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2];

    /// <summary>Main high may close across less than this.</summary>
    public double ClosingVolts => MakeAmperes * BankOhms;

    public double LeastOhms => Math.Max(0, (Volts / MostAmperes) - BankOhms ?? 0);

    /// <summary>With more, the load holds the bus too far down. Null where there is no such limit.</summary>
    public double? MostOhms => ClosingVolts < Volts ? LoadOhms * ClosingVolts / (Volts - ClosingVolts) : null;

    /// <summary>The largest standard value between the limits that is done in 10 s, or else the quickest. Null when none lies between them.</summary>
    public double? StandardOhms()
    {
        double[] fitting = [.. Enumerable.Range(-1, 7).SelectMany(decade => E12.Select(step => Math.Round(step * Math.Pow(10, decade), 2))).Where(Fits)];
        return fitting.Length == 0 ? null : fitting.LastOrDefault(ohms => new PrechargeDesign(this, ohms).Seconds <= 10, fitting[0]);
    }

    public bool Fits(double ohms) => ohms > LeastOhms && !(ohms >= MostOhms);
}

/// <summary>What a resistor comes to in that circuit, by section 5.11 of the BCI's manual.</summary>
internal sealed record PrechargeDesign(PrechargeCircuit Circuit, double Ohms)
{
    public double TimeConstantSeconds => Ohms * BusShare * Circuit.Farads;

    /// <summary>Five time constants, or longer where the voltage across main high is still too high by then.</summary>
    public double Seconds => TimeConstantSeconds * Math.Max(5, Math.Log(Circuit.Volts * BusShare / (Circuit.ClosingVolts - RemainingVolts)));

    public double Joules => Circuit.Farads * Circuit.Volts * Circuit.Volts / 2;

    public double MeanWatts => Joules / (5 * TimeConstantSeconds);

    public double PeakAmperes => Circuit.Volts / (Ohms + Circuit.BankOhms);

    /// <summary>What stays across the resistor once the capacitors are charged.</summary>
    public double RemainingVolts => Circuit.Volts * (1 - BusShare);

    /// <summary>The load's current heats the resistor for as long as pre-charge lasts. The manual leaves this out.</summary>
    public double HoldingWatts => RemainingVolts * RemainingVolts / Ohms;

    private double BusShare => Circuit.LoadOhms / (Circuit.LoadOhms + Ohms) ?? 1;
}
