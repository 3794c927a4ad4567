using System.CommandLine;
using System.Net;
using Serilog.Core;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

/// <summary>The commands with which a bank is set up.</summary>
internal static class CommissioningCommands
{
    private const string UsualUiListen = "127.0.0.1:8419";
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestScan = TimeSpan.FromSeconds(60);

    public static CliCommand Ui()
    {
        var bus = new BusOptions(isRequired: true);
        Option<IPEndPoint> http = Options.Loopback("--http", $"Where the page is served, on loopback. The default is {UsualUiListen}.");
        return CommandLine.Define("ui", "Serve the web page on this machine, for a controller or lone batteries on a CAN adapter.", "bci ui --bus slcan:/dev/ttyACM0", [.. bus.Symbols, http],
            async (parsed, terminal, stop) =>
        {
            await using BusLink link = await bus.OpenAsync(parsed, stop);
            await using WebHost web = await WebHost.StartAsync(new HttpOptions(parsed.GetValue(http) ?? IPEndPoint.Parse(UsualUiListen)), link.AnswerAsync, Logger.None);
            terminal.Line($"Ctrl-C ends it. Open the page at {web.Url}");
            await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        });
    }

    public static CliCommand Scan() => OperatingCommands.Define("scan", "Find the batteries on all node ids. A controller stores them.", "bci scan", [], async (client, _, terminal) =>
    {
        await client.CommandAsync(Core.Command.Scan);
        (TimeSpan deadline, TimeSpan progressAt) = (MonotonicClock.Now + LongestScan, MonotonicClock.Now + ProgressInterval);
        (DevicesReport found, StatusReport? status) = (await client.DevicesAsync(), null);

        // A battery that was just found takes a moment more to be read.
        while (found.ScanPercent is not null || ((status = await client.StatusIfAnyAsync())?.Batteries.Any(battery => !battery.Present) == true && status.Alarms.All(alarm => alarm.Code != "battery_missing")))
        {
            await Task.Delay(MonotonicClock.Now < deadline ? 100 : throw new IOException("The scan does not end. See 'bci status'."));
            found = await client.DevicesAsync();
            if (MonotonicClock.Now >= progressAt)
            {
                progressAt += ProgressInterval;
                terminal.Warn(found.ScanPercent is { } percent ? $"Scanning, {percent} %…" : "Reading the batteries…");
            }
        }

        if (status is null)
        {
            terminal.Report(found, ReportJson.Default.DevicesReport, _ => terminal.Table([">Node", "Device"], found.Devices.Select(device => (string[])[$"{device.Node}", StatusView.Describe(device)])));
        }
        else
        {
            terminal.Report(status, ReportJson.Default.StatusReport, _ => StatusView.Print(status, terminal));
        }

        if (!found.Devices.Any(device => device.IsBattery) && status?.Batteries.Any(battery => battery.Present) != true)
        {
            throw new IOException("No battery was found. Check the cables, the terminators and the bit rate.");
        }
    });

    public static CliCommand Renumber()
    {
        (Argument<int> oldId, Argument<int> newId) = (Options.NodeArgument("OLD", "The battery's node id."), Options.NodeArgument("NEW", "The id that it is to have."));
        return OperatingCommands.Define("renumber", "Give a battery another node id, and read it back. A controller on the bus must be off.", "bci renumber --bus can0 10 11", [oldId, newId],
            async (client, parsed, terminal) =>
                terminal.Report(await client.RenumberAsync(parsed.GetValue(oldId), parsed.GetValue(newId)), ReportJson.Default.Answer, answer => terminal.Line(answer.Message)));
    }

    public static CliCommand PrechargeCalc()
    {
        Dictionary<Parameter, Option<double?>> options = PrechargeCalculator.Parameters.ToDictionary(parameter => parameter, Options.For);
        string example = string.Join(' ', PrechargeCalculator.Example.Select(given => $"{options[given.Key].Name} {given.Value}"));
        return CommandLine.Define("precharge-calc", "Work out the pre-charge resistor, its time and its energy.", $"bci precharge-calc {example}", [.. options.Values, Options.Json], (parsed, terminal, _) =>
        {
            bool isExample = options.Values.All(option => parsed.GetValue(option) is null);
            PrechargeReport report = PrechargeCalculator.Calculate(
                parameter => isExample ? PrechargeCalculator.Example.TryGetValue(parameter, out double value) ? value : null : parsed.GetValue(options[parameter]),
                parameter => options[parameter].Name, message => new UsageException(message));
            if (isExample)
            {
                terminal.Warn($"No circuit was given, so this is the manual's example: {example}");
            }

            terminal.Report(report, ReportJson.Default.PrechargeReport, _ => terminal.Line($"""
                Main high may close across  {report.ClosingV:0.#} V
                The resistor must be        {report.ResistorLimits}
                With a resistor of          {report.ResistorOhms} Ω
                  time constant τ           {Brief(report.TimeConstantS)} s
                  time to charge            {Brief(report.DurationS)} s
                  energy                    {Brief(report.EnergyJ)} J
                  mean power                {Brief(report.MeanPowerW)} W
                  peak current              {Brief(report.PeakCurrentA)} A

                {string.Join('\n', report.Advice)}
                """));
        });

        static string Brief(double value) => value.ToString(value >= 100 ? "0" : value >= 1 ? "0.#" : "0.###");
    }
}
