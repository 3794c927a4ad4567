using System.CommandLine;
using Bci.CanOpen.Links;
using Bci.Host.Cli.Framework;
using Bci.Host.Cli.Remote;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Messages;
using BankCommand = Bci.Core.Switching.Command;

namespace Bci.Host.Cli.Commands;

internal static class ScanCommand
{
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan MaxScan = TimeSpan.FromSeconds(60);

    public static Command Build() =>
        OperatingCommands.Define(
            "scan",
            "Find the batteries on all node ids. A controller stores them.",
            "bci scan",
            [],
            RunAsync);

    private static async Task RunAsync(ControllerClient client, ParseResult parsed, Terminal terminal)
    {
        await client.CommandAsync(BankCommand.Scan);
        (DevicesReport found, StatusReport? status) = await AwaitResultAsync(client, terminal);
        if (found.ScanFailed)
        {
            throw new IOException(MessageText.ScanFailed);
        }

        if (status is null)
        {
            IEnumerable<string[]> rows = found.Devices.Select(
                string[] (device) => [$"{device.Node}", StatusView.Describe(device)]);
            terminal.Report(found, ReportJson.Default.DevicesReport, _ => terminal.Table([">Node", "Device"], rows));
        }
        else
        {
            terminal.Report(status, ReportJson.Default.StatusReport, _ => StatusView.Print(status, terminal));
        }

        if (!found.Devices.Any(device => device.IsBattery) && status?.Batteries.Any(battery => battery.Present) != true)
        {
            throw new IOException(MessageText.Describe(await client.ScanAdviceAsync()));
        }
    }

    /// <summary>The status is null on a bus without a controller.</summary>
    private static async Task<(DevicesReport, StatusReport?)> AwaitResultAsync(ControllerClient client, Terminal terminal)
    {
        TimeSpan deadline = MonotonicClock.Now + MaxScan;
        TimeSpan progressAt = MonotonicClock.Now + ProgressInterval;
        DevicesReport found = await client.DevicesAsync();
        while (true)
        {
            if (found.ScanPercent is null)
            {
                StatusReport? status = await client.StatusIfAnyAsync();
                if (status is null || !IsStillReading(status))
                {
                    return (found, status);
                }
            }

            if (MonotonicClock.Now >= deadline)
            {
                throw new IOException("The scan does not end. See 'bci status'.");
            }

            await Task.Delay(100);
            found = await client.DevicesAsync();
            if (MonotonicClock.Now >= progressAt)
            {
                progressAt += ProgressInterval;
                terminal.Warn(found.ScanPercent is { } percent ? $"Scanning, {percent} %…" : "Reading the batteries…");
            }
        }
    }

    /// <summary>A battery that was just found takes a moment more to be read.</summary>
    private static bool IsStillReading(StatusReport status) =>
        status.Batteries.Any(battery => !battery.Present) && status.Alarms.All(alarm => alarm.Code != "battery_missing");
}
