using System.Net;
using System.Text.Json;
using Bci.CanOpen;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Serial;
using Bci.CanOpen.Links.Slcan;
using Bci.CanOpen.Links.SocketCan;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Wiring;
using Bci.Gateway.Io;
using Bci.Gateway.Setup;
using Bci.Gateway.Toml;
using Bci.Gateway.Wires;
using Bci.Host.Cli.Remote;
using Bci.Host.Configuration;
using Bci.Host.Daemon;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Storage;

namespace Bci.Host.Cli.Diagnosis;

/// <summary>
/// Checks an installation from the machine's side. It switches nothing and writes to no node, so it may run beside the
/// daemon.
/// </summary>
internal sealed class Doctor(DaemonConfiguration configuration, CancellationToken stop)
{
    private Installation Installation => configuration.Installation;

    public async IAsyncEnumerable<Finding> ExamineAsync()
    {
        if (Environment.IsPrivilegedProcess && File.Exists("/usr/lib/sysusers.d/bci.conf"))
        {
            yield return Finding.Warning(
                "user",
                "root may do everything, so this says nothing of the service's permissions.",
                "sudo -u bci bci doctor");
        }

        foreach (Finding finding in CheckSettings())
        {
            yield return finding;
        }

        Finding storage = AccessCheck.OfStateDirectory(configuration.StateDirectory);
        yield return storage;
        Finding[] master = [.. await CheckPortAsync("master.bus", configuration.MasterBus, Installation.MasterBitsPerSecond)];
        Finding[] findings =
        [
            .. master,
            .. await CheckPortAsync("slave.bus", configuration.SlaveBus, Installation.SlaveModule?.BitsPerSecond),
            .. await CheckPortAsync("rs485.bus", configuration.Rs485Bus, null),
            .. await CheckGroupsAsync(),
            .. Installation.Lines.Where(wired => wired.At is not ModuleLine).SelectMany(AccessCheck.OfLine),
            .. CheckCertificate("http.tls_certificate", configuration.Http.Tls),
            .. CheckCertificate("mqtt.ca_certificate", configuration.Mqtt?.Authorities),
        ];
        foreach (Finding finding in findings)
        {
            yield return finding;
        }

        bool isMasterUsable = !master.Any(found => found.IsProblem());
        foreach (Finding finding in await CheckBatteriesAsync(isMasterUsable, canReadStorage: !storage.IsProblem()))
        {
            yield return finding;
        }
    }

    private static async Task<IEnumerable<Finding>> CheckPortAsync(string key, BusAddress? bus, int? usualBitsPerSecond) =>
        bus switch
        {
            null => [],
            SocketCanAddress can => await InterfaceCheck.RunAsync(key, can.Interface, usualBitsPerSecond),
            SlcanAddress adapter => [AccessCheck.OfSerialPort(key, adapter.Path)],
            SerialAddress serial => [AccessCheck.OfSerialPort(key, serial.Path)],
            _ => [await Task.Run(() => Reach(key, bus))],
        };

    private async Task<IEnumerable<Finding>> CheckGroupsAsync()
    {
        List<Finding> findings = [];
        foreach ((Group group, BusAddress bus) in Installation.Groups.Zip(configuration.GroupBuses))
        {
            findings.AddRange(await CheckPortAsync($"{group.Port.Name}.bus", bus, group.Bus.MasterBitsPerSecond));
        }

        return findings;
    }

    private static Finding[] CheckCertificate(string key, Func<object>? read)
    {
        try
        {
            read?.Invoke();
            return [];
        }
        catch (Exception failure) when (failure is ConfigurationException or FormatException)
        {
            return [Finding.Problem(key, failure.Message, "Correct the file or its permissions.")];
        }
    }

    private static Finding Reach(string key, BusAddress bus)
    {
        try
        {
            bus.Open(new BusCounters()).Dispose();
            return Finding.Ok(key, $"{bus} answers.");
        }
        catch (IOException failure)
        {
            return Finding.Problem(key, failure.Message, "Start socketcand there, or correct the address.");
        }
    }

    private Finding AssessAbsence()
    {
        string[] closed = [.. Installation.Lines.Where(SaysClosed).Select(wired => WiringReader.KeyOf(wired.Line))];
        if (closed is [])
        {
            return Finding.Ok("daemon", "It is not running.");
        }

        return Finding.Problem(
            "daemon",
            $"It is not running, yet these say closed: {string.Join(", ", closed)}.",
            "Treat the bank as connected, and run 'bci failsafe'. "
                + "If that changes nothing, a contactor is welded, or a line has the wrong active level.");
    }

    private Finding[] Scan(bool canReadStorage)
    {
        StartingState? stored = canReadStorage
            ? StartingState.Peek(configuration.StateDirectory, Installation, configuration.Settings)
            : null;
        Settings settings = stored?.Settings ?? configuration.Settings;
        try
        {
            var scan = BusScan.Run(configuration, stop);
            return
            [
                .. scan.Assess(Installation, (int)(settings[SettingTable.Series] * settings[SettingTable.Parallel])),
                .. scan.AssessModules(Installation),
            ];
        }
        catch (IOException failure)
        {
            const string Remedy = "Check master.bus and its cables, and that no other program has it.";
            return [Finding.Problem("master.bus", failure.Message, Remedy)];
        }
    }

    private IEnumerable<Finding> Assess(StatusReport status) =>
        [
            Finding.Ok("daemon", $"It is running, and the bank is in state {status.State}."),
            .. BusScan.Of(status).Assess(Installation, status.Bank.Series * status.Bank.Parallel),
            .. FindUnguardedCells(status),
            .. status
                .Alarms.DistinctBy(alarm => alarm.Code)
                .Select(alarm => Finding.Problem("daemon", $"It has the alarm {alarm.Code}.", alarm.Message)),
            .. status
                .Warnings.DistinctBy(warning => warning.Code)
                .Select(warning => Finding.Warning("daemon", $"It has the warning {warning.Code}.", warning.Message)),
        ];

    /// <summary>Null unless the daemon of this configuration answers.</summary>
    private async Task<StatusReport?> DaemonsStatusAsync()
    {
        using var http = new HttpLink(DaemonsUrl(), configuration.Http.ViewToken, stop);
        try
        {
            Reply about = await http.AnswerAsync(Request.Get("about"));
            string? stateDirectory = about.Read(ReportJson.Default.AboutReport).Installation?.GetValueOrDefault("state_dir");
            if (stateDirectory != configuration.StateDirectory)
            {
                return null;
            }

            Reply status = await http.AnswerAsync(Request.Get("status"));
            return status.IsDone ? status.Read(ReportJson.Default.StatusReport) : null;
        }
        catch (Exception failure) when (failure is IOException or JsonException)
        {
            return null;
        }
    }

    /// <summary>A scan would only disturb a bus that has a master, or another bit rate.</summary>
    private async Task<IEnumerable<Finding>> CheckBatteriesAsync(bool isMasterUsable, bool canReadStorage)
    {
        if (await DaemonsStatusAsync() is { } status)
        {
            return Assess(status);
        }

        if (ProcessLocks.IsHeld(configuration))
        {
            const string Message = "It is running, but does not answer as [http] says, so the batteries were not checked.";
            return [Finding.Warning("daemon", Message, "Ask it with 'bci status --url URL'.")];
        }

        Finding absence = AssessAbsence();
        return isMasterUsable ? [absence, .. await Task.Run(() => Scan(canReadStorage), stop)] : [absence];
    }

    private static bool SaysClosed(WiredLine wired) =>
        (wired.Line.IsContactor || wired.Line is Line.MainHighFeedback or Line.MainLowFeedback) && AccessCheck.IsActive(wired);

    private Uri DaemonsUrl()
    {
        IPAddress address = configuration.Http.Listen.Address;
        if (address.Equals(IPAddress.Any))
        {
            address = IPAddress.Loopback;
        }
        else if (address.Equals(IPAddress.IPv6Any))
        {
            address = IPAddress.IPv6Loopback;
        }

        string scheme = configuration.Http.Tls is null ? "http" : "https";
        return new Uri($"{scheme}://{new IPEndPoint(address, configuration.Http.Listen.Port)}");
    }

    private IEnumerable<Finding> CheckSettings() =>
        [
            .. configuration.Settings.Ignored.Select(ignored =>
                Finding.Problem(ignored.Setting.Key, ignored.Reason, "Correct it in the configuration file.")),
            .. ConfigurationAdvice
                .OnProtection(configuration)
                .Select(advice => Finding.Warning("protection", advice, "Check that the batteries' own BMS covers this.")),
            .. ConfigurationAdvice
                .OnInverters(configuration)
                .Select(advice => Finding.Warning("module", advice, "See the inverter's manual.")),
        ];

    /// <summary>The profile names cell voltages, but a battery need not have them.</summary>
    private IEnumerable<Finding> FindUnguardedCells(StatusReport status)
    {
        int[] lacking =
        [
            .. status
                .Batteries.Where(battery => battery is { Present: true, CellVoltageMaxV: null })
                .Select(battery => battery.Node),
        ];
        string[] rules =
        [
            .. SettingTable
                .Protection.Where(rule =>
                    rule.IsOn(configuration.Settings)
                    && rule.Rule.Gauge is Gauge.HighestCell or Gauge.LowestCell or Gauge.CellSpread)
                .Select(rule => FaultTable.Of(rule.Rule.Fault).Code),
        ];
        if (lacking is [_, ..] && rules is [_, ..] && Installation.Profile.Measures(Gauge.HighestCell))
        {
            yield return Finding.Warning(
                "protection",
                $"These batteries give no cell voltages: {string.Join(", ", lacking)}. "
                    + $"For them, {string.Join(", ", rules)} cannot act.",
                "Check that the batteries' own BMS covers this.");
        }
    }
}
