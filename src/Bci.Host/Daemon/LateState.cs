using Bci.Core.Switching;
using Bci.Gateway.Control;
using Bci.Host.Configuration;
using Bci.Host.Interfaces.Routes;
using Bci.Host.Storage;

namespace Bci.Host.Daemon;

/// <summary>Takes over a database that could not be read at the start, or that has replaced the one which was.</summary>
/// <remarks>
/// Until then nothing is written to it. If it changes what the controller goes by, the controller starts afresh from it,
/// which waits until the bank is open anyway.
/// </remarks>
internal sealed class LateState(RunningBank bank, StateDirectoryLock directoryLock)
{
    private static readonly TimeSpan ReadInterval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan OpenBankInterval = TimeSpan.FromMilliseconds(200);

    private DaemonConfiguration Configuration => bank.Configuration;

    public async Task RunAsync(CancellationToken stop)
    {
        while (true)
        {
            if (!await IsUpToDateAsync())
            {
                await TakeOverAsync(stop);
            }

            await Task.Delay(ReadInterval, stop);
        }
    }

    private async Task<bool> IsUpToDateAsync()
    {
        try
        {
            return await bank.Storage.AskAsync(buffer => buffer.CheckFile());
        }
        catch (TimeoutException)
        {
            // A disk that hangs has a warning of its own.
            return true;
        }
    }

    private async Task TakeOverAsync(CancellationToken stop)
    {
        StartingState found = Read();
        while (!found.IsRead)
        {
            bank.Persistence.NoteUnread(found.WhyUnread);
            await Task.Delay(ReadInterval, stop);
            found = Read();
        }

        while (!await TryAdoptAsync(found))
        {
            bank.Persistence.NoteUnread(
                "The database can be read again, and holds settings, a scan or latched alarms that are not in force. "
                    + "They take effect when the bank is next open: give stop, and then ON. Until then nothing is saved.");
            await Task.Delay(OpenBankInterval, stop);
        }
    }

    private StartingState Read()
    {
        try
        {
            directoryLock.Take();
            return StartingState.Load(
                Configuration.StateDirectory,
                Configuration.Installation,
                Configuration.Settings,
                bank.Persistence.BootId);
        }
        catch (Exception refusal) when (refusal is IOException or NotSupportedException)
        {
            return bank.Persistence.Start with { WhyUnread = refusal.Message };
        }
    }

    private async Task<bool> TryAdoptAsync(StartingState found)
    {
        try
        {
            return await bank.Control.AskAsync((controller, now) => TryAdopt(found, controller, now));
        }
        catch (TimeoutException)
        {
            return false;
        }
    }

    private bool TryAdopt(StartingState found, Controller controller, TimeSpan now)
    {
        StartingState merged = bank.Persistence.MergeWith(found, controller.Supervisor.Counters);
        bool changesControl =
            bank.Persistence.WouldChangeControl(merged, usesScan: Configuration.Installation.Batteries is null)
            || merged.Settings.DifferencesFrom(controller.Supervisor.Settings).Any();
        bool isOpen = !controller.Supervisor.State.IsLive && controller.Supervisor.Contactors == Contactors.None;
        if (changesControl && !isOpen)
        {
            return false;
        }

        bank.Settings.Adopt(merged);
        bank.Persistence.Adopt(merged);
        if (changesControl)
        {
            bank.Control.StartAfresh(merged.Settings, merged.Stored, now);
        }
        else
        {
            controller.Supervisor.Counters = merged.Stored.Counters;
            controller.Interlocks.AcknowledgeStorageLoss();
            controller.TryApply(merged.Settings, now);
        }

        return true;
    }
}
