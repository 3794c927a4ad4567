using Bci.CanOpen;
using Bci.CanOpen.Links;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Gateway.Control;
using Bci.Gateway.Setup;
using Bci.Host.Control;

namespace Bci.Host.Storage;

/// <summary>Changes settings, one change at a time: validated as a whole, then stored, then applied.</summary>
internal sealed class SettingsStore(
    StartingState start,
    Installation installation,
    ControlThread control,
    StorageThread storage,
    EventWriter events,
    Func<string?> whyUnread) : IDisposable
{
    private static readonly TimeSpan MaxWaitForTurn = TimeSpan.FromSeconds(4);

    private readonly SemaphoreSlim _turn = new(1);

    public Settings Current { get; private set; } = start.Settings;

    public BankNames Names { get; private set; } = start.Names;

    /// <param name="change">What is to change.</param>
    /// <param name="source">For the event log.</param>
    public async Task<SettingsOutcome> ChangeAsync(SettingsChange change, Source source)
    {
        if (!await _turn.WaitAsync(MaxWaitForTurn))
        {
            return new(SdoAbortCode.HardwareFault, "An earlier change is still being stored. Nothing was changed.");
        }

        try
        {
            Settings changed = installation.Change(Current, change.Values, source);
            string conflicts = string.Join(' ', installation.Check(changed).Select(conflict => conflict.Message));
            return conflicts.Length > 0
                ? new(SdoAbortCode.IncompatibleParameters, conflicts)
                : await CommitAsync(new(changed, Names.With(change.Names), change.Batteries), source);
        }
        catch (TimeoutException late)
        {
            return new(SdoAbortCode.HardwareFault, late.Message);
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>For a database that was read late.</summary>
    public void Adopt(StartingState stored)
    {
        Current = stored.Settings;
        Names = stored.Names;
    }

    public void Dispose() => _turn.Dispose();

    private static string Quoted(string? name) => name is null ? "none" : $"\"{name}\"";

    private async Task<SettingsOutcome> CommitAsync(Wanted wanted, Source source)
    {
        if (!await TryReserveAsync(wanted))
        {
            await control.AwaitOpeningAsync();
            if (!await TryReserveAsync(wanted))
            {
                return RefusalOf(wanted);
            }
        }

        // All on the storage thread, so that the disk cannot be left with settings that the controller does not have.
        return await storage.AskAsync(buffer => StoreAndApply(buffer, wanted, source));
    }

    private Task<bool> TryReserveAsync(Wanted wanted) =>
        control.AskAsync((controller, now) => controller.TryReserve(wanted.Settings, now, wanted.Batteries));

    private SettingsOutcome RefusalOf(Wanted wanted)
    {
        IEnumerable<Setting> inTheWay = wanted.Settings.DifferencesFrom(Current).Where(setting => setting.NeedsOpenContactors);
        string keys = string.Join(" and ", inTheWay.Select(setting => setting.Key).DefaultIfEmpty("The list of batteries"));
        return new(SdoAbortCode.DeviceState, $"{keys} cannot change while contactors are closed. Give OFF first.");
    }

    private SettingsOutcome StoreAndApply(WriteBuffer buffer, Wanted wanted, Source source)
    {
        var before = new Wanted(Current, Names, Batteries: null);
        bool isStored = TryStore(buffer, wanted);
        if (!TryApply(isStored ? wanted : before) || !isStored)
        {
            SettingsOutcome outcome = isStored
                ? RefusalOf(wanted)
                : new(SdoAbortCode.HardwareFault, $"Nothing was changed. {whyUnread() ?? buffer.Problem}");
            TryStore(buffer, before);
            return outcome;
        }

        Current = wanted.Settings;
        Names = wanted.Names;
        LogChanges(buffer, before, source);
        return new SettingsOutcome(SdoAbortCode.None);
    }

    private void LogChanges(WriteBuffer buffer, Wanted before, Source source)
    {
        foreach (Setting setting in Current.DifferencesFrom(before.Settings))
        {
            events.Write(buffer, setting, before.Settings, Current, source);
        }

        foreach (string key in BankNames.AllKeys.Where(key => Names.Find(key) != before.Names.Find(key)))
        {
            events.WriteChange(buffer, key, Quoted(before.Names.Find(key)), Quoted(Names.Find(key)), source);
        }
    }

    private static bool TryStore(WriteBuffer buffer, Wanted wanted)
    {
        buffer.Store(wanted.Settings);
        buffer.Store(wanted.Names);
        return buffer.Save(MonotonicClock.Now);
    }

    private bool TryApply(Wanted wanted)
    {
        Task<bool> applying = control.AskAsync((controller, now) => controller.TryApply(wanted.Settings, now, wanted.Batteries));
        Task.WaitAny(applying);
        return applying is { IsCompletedSuccessfully: true, Result: true };
    }

    /// <summary>Null leaves the batteries as they are.</summary>
    private sealed record Wanted(Settings Settings, BankNames Names, IReadOnlyList<int>? Batteries);
}
