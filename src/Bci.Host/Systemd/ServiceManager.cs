using System.Net.Sockets;
using Microsoft.Extensions.Hosting.Systemd;

namespace Bci.Host;

/// <summary>Tells systemd that the daemon is ready and how the bank is, and feeds its watchdog. Without systemd it does nothing.</summary>
internal sealed class ServiceManager(ISystemdNotifier systemd, ControlThread control)
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    /// <summary>Until the control thread ends. The thread is its own, so that a thread pool which waits for the disk gets no healthy daemon killed.</summary>
    public void Start()
    {
        if (systemd.IsEnabled)
        {
            new Thread(Run) { IsBackground = true, Name = "systemd" }.Start();
        }
    }

    private static string Describe(Snapshot now)
    {
        string values = now.Bank is { Voltage: { } voltage } bank ? $", {voltage.Volts:0.0} V, {StatusView.Show(bank.Current?.Amperes, 0)} A, {StatusView.Show(bank.Soc?.Percent, 0)} %" : "";
        return $"{Names.SnakeCase(now.State)}{values}{List("Alarms", now.Alarms)}{List("Warnings", now.Warnings)}";

        static string List(string title, List<ActiveFault> faults) => faults is [] ? "" : $". {title}: {string.Join(", ", faults.Select(fault => FaultTable.Of(fault.Fault).Code).Distinct())}";
    }

    private void Run()
    {
        long fedAtStep = 0;
        for (Task<Snapshot>? snapshot = null; !control.Ended.IsCompleted; Thread.Sleep(Interval))
        {
            long step = control.Work.Steps;
            if (step > fedAtStep)
            {
                Tell($"{(fedAtStep == 0 ? "READY=1\n" : "")}WATCHDOG=1{(snapshot is { IsCompletedSuccessfully: true } ? $"\nSTATUS={Describe(snapshot.Result)}" : "")}");
                (fedAtStep, snapshot) = (step, snapshot?.IsCompleted == false ? snapshot : control.TakeSnapshotAsync());
            }
        }

        Tell("STOPPING=1");
    }

    private void Tell(string state)
    {
        try
        {
            systemd.Notify(new ServiceState(state));
        }
        catch (SocketException)
        {
            // It is being restarted, and gets the next one.
        }
    }
}
