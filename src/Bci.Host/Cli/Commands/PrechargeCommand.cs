using System.CommandLine;
using Bci.Gateway.Service;
using Bci.Host.Cli.Framework;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Commissioning;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Cli.Commands;

internal sealed class PrechargeCommand
{
    private readonly Dictionary<Parameter, Option<double?>> _options = PrechargeCalculator.Parameters.ToDictionary(
        parameter => parameter,
        Options.For);

    private string Example =>
        string.Join(' ', PrechargeCalculator.Example.Select(given => $"{_options[given.Key].Name} {given.Value}"));

    public static Command Build()
    {
        var command = new PrechargeCommand();
        return CommandTree.Define(
            "precharge-calc",
            "Work out the pre-charge resistor, its time and its energy.",
            $"bci precharge-calc {command.Example}",
            [.. command._options.Values, Options.Json],
            command.Run);
    }

    private static void Print(PrechargeReport report, Terminal terminal)
    {
        terminal.Line($"Main high may close across  {report.ClosingV:0.#} V");
        terminal.Line($"The resistor must be        {report.ResistorLimits}");
        terminal.Line($"With a resistor of          {report.ResistorOhms} Ω");
        terminal.Line($"  time constant τ           {Brief(report.TimeConstantS)} s");
        terminal.Line($"  time to charge            {Brief(report.DurationS)} s");
        terminal.Line($"  energy                    {Brief(report.EnergyJ)} J");
        terminal.Line($"  mean power                {Brief(report.MeanPowerW)} W");
        terminal.Line($"  peak current              {Brief(report.PeakCurrentA)} A");
        terminal.Line();
        terminal.Line(string.Join('\n', report.Advice));
    }

    private static string Brief(double value) =>
        value switch
        {
            >= 100 => $"{value:0}",
            >= 1 => $"{value:0.#}",
            _ => $"{value:0.###}",
        };

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken stop)
    {
        bool isExample = _options.Values.All(option => parsed.GetValue(option) is null);
        PrechargeReport report = PrechargeCalculator.Calculate(
            ValueOf,
            parameter => _options[parameter].Name,
            message => new UsageException(message));
        if (isExample)
        {
            terminal.Warn($"No circuit was given, so this is the Super B manual's example: {Example}");
        }

        terminal.Report(report, ReportJson.Default.PrechargeReport, _ => Print(report, terminal));

        double? ValueOf(Parameter parameter) =>
            isExample && PrechargeCalculator.Example.TryGetValue(parameter, out double value)
                ? value
                : parsed.GetValue(_options[parameter]);
    }
}
