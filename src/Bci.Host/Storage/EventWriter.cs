using Serilog;
using Serilog.Events;

namespace Bci.Host;

/// <summary>Puts events into the ledger and the process's log.</summary>
internal sealed class EventWriter(Wording wording, TimeProvider wallClock, Action<BankEvent> alarmRaised, ILogger log)
{
    public void Write(Ledger ledger, BankEvent happened, TimeSpan now)
    {
        (string code, int? nodeId, string message) = wording.Describe(happened);
        message += happened.Repeats > 1 ? $" This is the last of {happened.Repeats} since its previous entry." : "";
        Write(ledger, new LoggedEvent(0, wallClock.GetUtcNow() - (now - happened.At), happened.Kind, code, nodeId, happened.Source, message), now);
        if (happened is { Kind: EventKind.AlarmRaised, Repeats: 0 })
        {
            alarmRaised(happened);
        }
    }

    public void Write(Ledger ledger, Setting setting, Settings before, Settings after, Source source) => Write(ledger, new LoggedEvent(
        0, wallClock.GetUtcNow(), EventKind.SettingChanged, setting.Key, null, source,
        $"{setting.Key} changed from {setting.Format(before.Find(setting))} to {setting.Format(after.Find(setting))}."), MonotonicClock.Now);

    private void Write(Ledger ledger, LoggedEvent happened, TimeSpan now)
    {
        ledger.Add(happened, now);
        LogEventLevel level = happened.Kind switch
        {
            EventKind.AlarmRaised => LogEventLevel.Error,
            EventKind.WarningRaised or EventKind.CommandRefused or EventKind.EventsLost => LogEventLevel.Warning,
            _ => LogEventLevel.Information,
        };
        log.Write(level, "{Kind:l} {Code:l}: {Text:l}", Names.SnakeCase(happened.Kind), happened.Code, happened.Message);
    }
}
