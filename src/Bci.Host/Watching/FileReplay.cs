using Bci.CanOpen.Frames;
using Bci.CanOpen.Logs;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Gateway.Control;
using Bci.Gateway.Protocols;
using Bci.Gateway.Recording;
using Bci.Gateway.Replaying;
using Bci.Gateway.Service;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Messages;
using Bci.Host.Storage;

namespace Bci.Host.Watching;

/// <summary>Feeds one file to a replay, and keeps account of what in it could not be used.</summary>
/// <param name="given">From the options. Null is neither a profile nor a configuration.</param>
/// <param name="channel">The interface of a log that has several. Null is the first.</param>
/// <param name="happened">Told of each event as it comes.</param>
internal sealed class FileReplay(WatchSetup? given, string? channel, Action<TimedEvent> happened) : IDisposable
{
    private readonly LogClock _clock = new();
    private readonly ChannelChoice _channel = new(channel);
    private readonly SkippedLines _skipped = new();
    private readonly MemoryStream _packedHeader = new();
    private readonly HashSet<string> _alarms = [];
    private RecordingHeader? _header;
    private string? _headerWarning;
    private IReplay? _replay;
    private MessageText? _messages;
    private int _lastLine;
    private long _frames;

    /// <exception cref="InvalidDataException">It is no capture.</exception>
    /// <exception cref="UsageException">The options do not suit it.</exception>
    public ReplaySummary Run(IEnumerable<(int Number, string Text)> lines, CancellationToken stop)
    {
        foreach (LoggedFrame logged in CaptureFile.Read(lines, _skipped.Add))
        {
            stop.ThrowIfCancellationRequested();
            if (!Take(logged, _clock.Take(logged.Seconds)))
            {
                _skipped.Add(logged.Line);
            }
        }

        _replay?.Finish();
        if (_replay?.Controller is not { } controller)
        {
            string causes = string.Join(' ', Warnings(hasBatteries: true));
            throw new InvalidDataException($"Nothing in it can be replayed. {causes}".Trim());
        }

        BatteryReport[] batteries = LastValues.OfBatteries(controller);
        return new ReplaySummary(
            batteries,
            [.. controller.Buses.Drivers.OfType<MessageDriver>().Select(driver => driver.DescribeLast())],
            _frames,
            LogClock.SecondsAt(_clock.Now),
            _skipped.Count,
            [.. Warnings(batteries.Length > 0)],
            _header is null ? null : Summarise(_header, controller));
    }

    public void Dispose() => _packedHeader.Dispose();

    private static void CheckKindOfBus(in LoggedFrame first, BatteryProtocol protocol)
    {
        if (protocol.IsOnCan && first.Channel == SerialCapture.Channel)
        {
            throw new UsageException("This is a capture of a serial line, but that profile is for batteries on CAN.");
        }

        if (protocol.IsSerial && first.Frame is { Id: not 0, IsError: false })
        {
            throw new UsageException("This is a log of a CAN bus, but that profile is for batteries on a serial line.");
        }
    }

    private RecordingSummary Summarise(RecordingHeader header, Controller controller) =>
        new(
            header.Alarm,
            _alarms.Contains(header.Alarm),
            header.Version,
            header.ProfileName,
            header.Lines,
            LastValues.OfSettings(controller.Supervisor.Settings));

    /// <summary>False if it is damaged.</summary>
    private bool Take(in LoggedFrame logged, TimeSpan now)
    {
        if (logged.Channel == RecordingText.NoteChannel)
        {
            return logged.Frame is { IsExtended: true, Length: 8 } && TakeNote(Note.In(logged.Frame), now);
        }

        if (_channel.PortOf(logged.Channel, hasGroups: _header?.Groups is not null) is not { } port)
        {
            return true;
        }

        _replay ??= Start(now);
        if (_frames == 0 && port == Port.Master && _replay.Controller is { } controller)
        {
            CheckKindOfBus(logged, controller.Master.Protocol);
        }

        // A serial message comes in pieces.
        _frames += logged.Line == _lastLine ? 0 : 1;
        _lastLine = logged.Line;
        return _replay.Take(logged.Frame, now, port);
    }

    private bool TakeNote(Note note, TimeSpan now)
    {
        if (note.Kind != NoteKind.Header)
        {
            return (_replay ??= Start(now)).TakeNote(note, now);
        }

        bool fits = _replay is null && note.Subject <= 8 && _packedHeader.Length < RecordingHeader.MaxPackedBytes;
        _packedHeader.Write(LittleEndian.ToBytes(note.Value, fits ? note.Subject : 0));
        return fits;
    }

    private IReplay Start(TimeSpan now)
    {
        _header = ReadHeader();
        Installation installation =
            _header?.ToInstallation(given?.NamedProfile)
            ?? given?.Installation
            ?? throw new UsageException("This file does not say which batteries it is of. Give --profile, or --config.");
        _messages = new MessageText(installation.Profile, _ => null)
        {
            HasContactors = installation.HasContactors,
            Groups = installation.Groups,
            Settings = () => _replay!.Controller!.Supervisor.Settings,
        };
        return _header is null
            ? new LogReplay(installation, given!.Settings, Tell, now)
            : new RecordingReplay(installation, given?.Settings.File ?? new Dictionary<Setting, double>(), Tell);
    }

    private RecordingHeader? ReadHeader()
    {
        try
        {
            return _packedHeader.Length == 0 ? null : RecordingHeader.Unpack(_packedHeader);
        }
        catch (InvalidDataException damage)
        {
            _headerWarning = $"{damage.Message} Only its frames were replayed.";
            return given is not null
                ? null
                : throw new InvalidDataException($"{damage.Message} Give --profile to replay its frames.");
        }
    }

    private void Tell(BankEvent each)
    {
        var told = TimedEvent.Of(each, LogClock.SecondsAt(each.At), _messages!);
        if (each.Kind == EventKind.AlarmRaised)
        {
            _alarms.Add(told.Code);
        }

        happened(told);
    }

    private IEnumerable<string> Warnings(bool hasBatteries)
    {
        const string NoBattery = "No battery of that profile was heard. Check --profile. 'bci decode' shows what the file holds.";
        string?[] all = [_headerWarning, _skipped.Warning, .. _clock.Warnings, _channel.Warning, hasBatteries ? null : NoBattery];
        return all.OfType<string>();
    }
}
