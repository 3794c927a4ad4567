using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.CanOpen.Links;
using Bci.Core.Text;
using Bci.Host.Cli.Framework;
using Bci.Host.Cli.Remote;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Messages;
using BankCommand = Bci.Core.Switching.Command;

namespace Bci.Host.Cli.Commands;

internal static class ScanCommand
{
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan MaxFirstReading = TimeSpan.FromSeconds(6);
    private static readonly TimeSpan MaxScan = TimeSpan.FromSeconds(60);

    public static Command Build() =>
        OperatingCommands.Define(
            "scan",
            "Find the batteries on all node ids. A running controller saves them as its bank.",
            "bci scan",
            [],
            RunAsync);

    private static async Task RunAsync(ControllerClient client, ParseResult parsed, Terminal terminal)
    {
        StatusReport? before = await client.StatusIfAnyAsync();
        await client.CommandAsync(BankCommand.Scan);
        (DevicesReport found, StatusReport? status) = await AwaitResultAsync(client, terminal);
        if (found.ScanFailed)
        {
            throw new IOException(MessageText.ScanFailed);
        }

        int[] batteries = [.. found.Devices.Where(device => device.IsBattery).Select(device => device.Node)];
        if (status is null)
        {
            terminal.Report(found, ReportJson.Default.DevicesReport, _ => PrintDevices(found, batteries, terminal));
        }
        else if (terminal.WantsJson)
        {
            JsonNode report = JsonSerializer.SerializeToNode(status, ReportJson.Default.StatusReport)!;
            report["found"] = new JsonArray([.. batteries.Select(nodeId => (JsonNode)nodeId)]);
            terminal.Line(report.ToJsonString());
        }
        else
        {
            terminal.Line(string.Join(' ', Findings(batteries, before, status)));
            terminal.Line();
            StatusView.Print(status, terminal);
        }

        if (!found.Devices.Any(device => device.IsBattery) && status?.Batteries.Any(battery => battery.Present) != true)
        {
            throw new IOException(MessageText.Describe(await client.ScanAdviceAsync()));
        }
    }

    private static string Found(int[] batteries) =>
        batteries switch
        {
            [] => "Found no battery.",
            [var only] => $"Found 1 battery: {only}.",
            _ => $"Found {batteries.Length} batteries: {Numbers.Runs(batteries)}.",
        };

    private static void PrintDevices(DevicesReport found, int[] batteries, Terminal terminal)
    {
        terminal.Line(Found(batteries));
        terminal.Table(
            [">Node", "Device"],
            found.Devices.Select(string[] (device) => [$"{device.Node}", StatusView.Describe(device)]));
    }

    private static IEnumerable<string> Findings(int[] found, StatusReport? before, StatusReport after)
    {
        int[] were = [.. before?.Batteries.Select(battery => battery.Node) ?? []];
        int[] are = [.. after.Batteries.Select(battery => battery.Node)];
        (string Heading, IEnumerable<int> Nodes)[] lists =
        [
            ("New in the bank", were is [] ? [] : are.Except(were)),
            ("No longer in the bank", were.Except(are)),
            ("Found, but left out by the configuration file", found.Except(are)),
            ("In the bank, but silent", after.Batteries.Where(battery => !battery.Present).Select(battery => battery.Node)),
            ("Other devices", after.OtherDevices.Where(device => !device.IsBattery).Select(device => device.Node)),
        ];
        IEnumerable<string> remarks =
            lists.Where(list => list.Nodes.Any()).Select(list => $"{list.Heading}: {Numbers.Runs(list.Nodes)}.");
        return remarks.Prepend(Found(found));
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
                    return (found, await AwaitReadinessAsync(client, status));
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

    /// <summary>So that an ON right after the scan is not refused. A battery past an alarm level never gets ready.</summary>
    private static async Task<StatusReport?> AwaitReadinessAsync(ControllerClient client, StatusReport? status)
    {
        TimeSpan deadline = MonotonicClock.Now + MaxFirstReading;
        while (status is { NotReady.Reason: "not_ready" } && MonotonicClock.Now < deadline)
        {
            await client.PauseAsync(TimeSpan.FromMilliseconds(100));
            status = await client.StatusIfAnyAsync();
        }

        return status;
    }

    /// <summary>A battery that was just found takes a moment more to be read.</summary>
    private static bool IsStillReading(StatusReport status) =>
        status.Batteries.Any(battery => !battery.Present)
        && !status.Alarms.Concat(status.Warnings).Any(fault => fault.Code is "battery_missing" or "string_missing");
}
