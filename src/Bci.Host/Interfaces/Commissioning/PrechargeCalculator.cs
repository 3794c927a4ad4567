using Bci.Core.Configuration;
using Bci.Core.Sizing;
using Bci.Core.Text;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Interfaces.Commissioning;

/// <summary>The inputs and the result of the calculator, for the command and the route alike.</summary>
internal static class PrechargeCalculator
{
    private static readonly Parameter Voltage = new("voltage", "The fully charged bank, in V.", 1, 2000, IsWhole: false);
    private static readonly Parameter Capacitance = new(
        "capacitance_mf",
        "The capacitors on the DC bus, in mF.",
        0.001,
        1e6,
        IsWhole: false);
    private static readonly Parameter MakeCurrent = new(
        "make_current",
        "The largest current that main high may close on, in A.",
        1,
        1e5,
        IsWhole: false);
    private static readonly Parameter BankResistance = new(
        "bank_milliohms",
        "The internal resistance of the whole bank, in mΩ.",
        0.01,
        1e5,
        IsWhole: false);
    private static readonly Parameter Load = new(
        "load_ohms",
        "A load that is there during pre-charge, in Ω. Optional.",
        0.01,
        1e9,
        IsWhole: false);
    private static readonly Parameter MaxCurrent = new(
        "max_current",
        "What the pre-charge relay and its path may carry, in A. Optional.",
        0.001,
        1e4,
        IsWhole: false);
    private static readonly Parameter Resistor = new(
        "resistor_ohms",
        "The resistor that you have, in Ω. Optional.",
        0.01,
        1e6,
        IsWhole: false);

    public static Parameter[] Parameters => [Voltage, Capacitance, MakeCurrent, BankResistance, Load, MaxCurrent, Resistor];

    /// <summary>The example in section 5.11 of the BCI's manual.</summary>
    public static Dictionary<Parameter, double> Example =>
        new()
        {
            [Voltage] = 460,
            [Capacitance] = 10,
            [MakeCurrent] = 600,
            [BankResistance] = 160,
            [Load] = 1000,
        };

    public static Route Route =>
        Route.Get(
            "precharge",
            "Works out a pre-charge resistor.",
            ReportJson.Default.PrechargeReport,
            request =>
                Task.FromResult(
                    Calculate(parameter => parameter.In(request), parameter => parameter.Name, HttpFailure.BadRequest)),
            Parameters);

    public static PrechargeReport Calculate(
        Func<Parameter, double?> given,
        Func<Parameter, string> nameOf,
        Func<string, Exception> refuse)
    {
        var circuit = new PrechargeCircuit(
            Needed(Voltage),
            Needed(Capacitance) / 1000,
            given(Load),
            Needed(MakeCurrent),
            Needed(BankResistance) / 1000,
            given(MaxCurrent));
        string limits = LimitsOf(circuit);
        double ohms = given(Resistor)
            ?? circuit.StandardOhms()
            ?? throw refuse($"No standard resistor is {limits}. Keep the load off until the bank is connected.");
        if (!circuit.Fits(ohms))
        {
            throw refuse($"{ohms} Ω does not fit this circuit. The resistor must be {limits}.");
        }

        var design = new PrechargeDesign(circuit, ohms);
        return new PrechargeReport(
            Round(circuit.ClosingVolts),
            Round(circuit.MinOhms),
            Numbers.Round(circuit.MaxOhms),
            limits,
            ohms,
            Round(design.TimeConstantSeconds),
            Round(design.Seconds),
            Round(design.Joules),
            Round(design.MeanWatts),
            Round(design.PeakAmperes),
            Round(design.HoldingWatts),
            [.. Advise(design)],
            Round(design.RemainingVolts));

        double Needed(Parameter parameter) =>
            given(parameter) ?? throw refuse($"{nameOf(parameter)} is missing. {parameter.Help}");
    }

    /// <summary>Each is rounded to its safe side.</summary>
    private static string LimitsOf(PrechargeCircuit circuit)
    {
        string? over = circuit.MinOhms > 0 ? $"over {Math.Ceiling(circuit.MinOhms * 10) / 10} Ω" : null;
        string? under = circuit.MaxOhms is { } max ? $"under {RoundDown(max)} Ω" : null;
        return over is null || under is null ? over ?? under ?? "of any value" : $"{over} and {under}";
    }

    private static double Round(double value) => Math.Round(value, 3);

    private static IEnumerable<string> Advise(PrechargeDesign design)
    {
        Setting duration = SettingTable.PrechargeDuration;
        Setting timeout = SettingTable.PrechargeTimeout;

        // Capacitors and resistors have tolerances, and a time-out that is too short is an alarm.
        double timeoutSeconds = Math.Clamp(Math.Ceiling(1.5 * design.Seconds), timeout.Min, timeout.Max);
        yield return design.Seconds > duration.Max
            ? $"This takes longer than the {duration.Max} s that pre-charge may last. Choose a smaller resistor."
            : $"Set {duration.Key} to {Math.Max(duration.Min, Math.Ceiling(design.Seconds))} or more. "
                + $"With io.bus_voltage wired, set {timeout.Key} to {timeoutSeconds} or more instead.";
        if (design.HoldingWatts > 0)
        {
            yield return $"The load leaves {design.RemainingVolts:0.#} V across the resistor, "
                + $"which adds {design.HoldingWatts:0.#} W for as long as pre-charge lasts. "
                + $"With io.bus_voltage wired, {SettingTable.PrechargeMaxDelta.Key} must be between that and "
                + $"{design.Circuit.ClosingVolts:0.#} V.";
        }
        else
        {
            yield return $"With io.bus_voltage wired, {SettingTable.PrechargeMaxDelta.Key} must be at most "
                + $"{design.Circuit.ClosingVolts:0.#} V. Its default may be higher.";
        }

        if (design.Circuit.MaxAmperes is null)
        {
            yield return $"Check that the pre-charge relay may close on {design.PeakAmperes:0.#} A.";
        }
    }

    private static double RoundDown(double ohms) => ohms >= 10 ? Math.Floor(ohms) : Math.Floor(ohms * 100) / 100;
}
