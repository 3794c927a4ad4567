using System.Net;
using System.Text.Json;

namespace Bci.Host;

/// <summary>Checks an installation from the machine's side. It switches nothing and writes to no node, so it may run beside the daemon.</summary>
internal sealed class Doctor(DaemonConfiguration configuration, CancellationToken stop)
{
    private Installation Installation => configuration.Installation;

    public async IAsyncEnumerable<Finding> ExamineAsync()
    {
        if (Environment.IsPrivilegedProcess && File.Exists("/usr/lib/sysusers.d/bci.conf"))
        {
            yield return Finding.Warning("user", "root may do everything, so this says nothing of the service's permissions.", "sudo -u bci bci doctor");
        }

        Finding storage = AccessCheck.OfStateDirectory(configuration.StateDirectory);
        yield return storage;
        Finding[] master = [.. await CheckPortAsync("master.bus", configuration.MasterBus, Installation.MasterBitsPerSecond)];
        Finding[] findings =
        [
            .. master,
            .. await CheckPortAsync("slave.bus", configuration.SlaveBus, Installation.SlaveModule?.BitsPerSecond),
            .. await CheckPortAsync("rs485.bus", configuration.Rs485Bus, null),
            .. Installation.Lines.Where(wired => wired.At is not ModuleLine).Select(AccessCheck.OfLine),
        ];
        foreach (Finding finding in findings)
        {
            yield return finding;
        }

        // A scan would only disturb a bus that has a master, or another bit rate.
        IEnumerable<Finding> rest = await DaemonsStatusAsync() is { } status ? Judge(status)
            : Exclusion.IsHeld(configuration) ? [Finding.Warning("daemon", "It is running, but does not answer as [http] says, so the batteries were not checked.", "Ask it with 'bci status --url URL'.")]
            : [JudgeAbsence(), .. master.Any(found => found.IsProblem()) ? [] : await Task.Run(() => Scan(canReadStorage: !storage.IsProblem()), stop)];
        foreach (Finding finding in rest)
        {
            yield return finding;
        }
    }

    private static async Task<IEnumerable<Finding>> CheckPortAsync(string key, BusAddress? bus, int? usualBitsPerSecond) => bus switch
    {
        null => [],
        SocketCanAddress can => await InterfaceCheck.RunAsync(key, can.Interface, usualBitsPerSecond),
        SlcanAddress adapter => [AccessCheck.OfSerialPort(key, adapter.Path)],
        SerialAddress serial => [AccessCheck.OfSerialPort(key, serial.Path)],
        _ => [await Task.Run(() => Reach(key, bus))],
    };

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

    private Finding JudgeAbsence() =>
        Installation.Lines.Where(wired => (wired.Line.IsContactor || wired.Line is Line.MainHighFeedback or Line.MainLowFeedback) && AccessCheck.IsActive(wired)).ToArray() is [_, ..] closed
            ? Finding.Problem("daemon", $"It is not running, yet these say closed: {string.Join(", ", closed.Select(wired => WiringReader.KeyOf(wired.Line)))}.",
                "Treat the bank as connected, and run 'bci failsafe'. If that changes nothing, a contactor is welded, or a line has the wrong active level.")
            : Finding.Ok("daemon", "It is not running.");

    private Finding[] Scan(bool canReadStorage)
    {
        StartingState? stored = canReadStorage ? StartingState.Peek(configuration.StateDirectory, Installation, configuration.Settings) : null;
        Settings settings = stored?.Settings ?? configuration.Settings;
        try
        {
            var roll = Roll.Call(configuration, stop);
            return [.. roll.Judge(Installation, (int)(settings[SettingTable.Series] * settings[SettingTable.Parallel])), .. roll.JudgeModules(Installation)];
        }
        catch (IOException failure)
        {
            return [Finding.Problem("master.bus", failure.Message, "Correct master.bus, or stop the program that has it.")];
        }
    }

    private IEnumerable<Finding> Judge(StatusReport status) =>
    [
        Finding.Ok("daemon", $"It is running, and the bank is in state {status.State}."),
        .. Roll.Of(status).Judge(Installation, status.Bank.Series * status.Bank.Parallel),
        .. status.Alarms.DistinctBy(alarm => alarm.Code).Select(alarm => Finding.Problem("daemon", $"It has the alarm {alarm.Code}.", alarm.Message)),
        .. status.Warnings.DistinctBy(warning => warning.Code).Select(warning => Finding.Warning("daemon", $"It has the warning {warning.Code}.", warning.Message)),
    ];

    /// <summary>Null unless the daemon of this configuration answers.</summary>
    private async Task<StatusReport?> DaemonsStatusAsync()
    {
        (IPEndPoint listen, string scheme) = (configuration.Http.Listen, configuration.Http.Tls is null ? "http" : "https");
        IPAddress address = listen.Address.Equals(IPAddress.Any) ? IPAddress.Loopback : listen.Address.Equals(IPAddress.IPv6Any) ? IPAddress.IPv6Loopback : listen.Address;
        using var http = new HttpLink(new Uri($"{scheme}://{new IPEndPoint(address, listen.Port)}"), configuration.Http.ViewToken, stop);
        try
        {
            return (await http.AnswerAsync(Request.Get("about"))).Read(ReportJson.Default.AboutReport).Installation?.GetValueOrDefault("state_dir") == configuration.StateDirectory
                && await http.AnswerAsync(Request.Get("status")) is { IsDone: true } status ? status.Read(ReportJson.Default.StatusReport) : null;
        }
        catch (Exception failure) when (failure is IOException or JsonException)
        {
            return null;
        }
    }
}
