using Bci.CanOpen.Links;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Text;
using Bci.Gateway.Persistence;
using Bci.Host.Messages;
using Serilog;
using Serilog.Events;

namespace Bci.Host.Storage;

/// <summary>Puts events into the write buffer and the process's log.</summary>
internal sealed class EventWriter(MessageText messages, TimeProvider wallClock, Action<BankEvent> alarmRaised, ILogger log)
{
    public void Write(WriteBuffer buffer, BankEvent happened, TimeSpan now)
    {
        (string code, int? nodeId, string message) = messages.Describe(happened);
        if (happened.Repeats > 1)
        {
            message += $" This is the last of {happened.Repeats} since its previous entry.";
        }

        DateTimeOffset time = wallClock.GetUtcNow() - (now - happened.At);
        Write(buffer, new LoggedEvent(0, time, happened.Kind, code, nodeId, happened.Source, message), now);
        if (happened is { Kind: EventKind.AlarmRaised, Repeats: 0 })
        {
            alarmRaised(happened);
        }
    }

    public void Write(WriteBuffer buffer, Setting setting, Settings before, Settings after, Source source) =>
        WriteChange(buffer, setting.Key, setting.Format(before.Find(setting)), setting.Format(after.Find(setting)), source);

    public void WriteChange(WriteBuffer buffer, string key, string before, string after, Source source)
    {
        string message = $"{key} changed from {before} to {after}.";
        var logged = new LoggedEvent(0, wallClock.GetUtcNow(), EventKind.SettingChanged, key, null, source, message);
        Write(buffer, logged, MonotonicClock.Now);
    }

    private void Write(WriteBuffer buffer, LoggedEvent happened, TimeSpan now)
    {
        buffer.Add(happened, now);
        LogEventLevel level = happened.Kind switch
        {
            EventKind.AlarmRaised => LogEventLevel.Error,
            EventKind.WarningRaised or EventKind.CommandRefused or EventKind.EventsLost => LogEventLevel.Warning,
            _ => LogEventLevel.Information,
        };
        log.Write(level, "{Kind:l} {Code:l}: {Text:l}", Names.SnakeCase(happened.Kind), happened.Code, happened.Message);
    }
}
