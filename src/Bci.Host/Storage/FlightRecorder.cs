using System.Threading.Channels;
using Bci.CanOpen.Links;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Host.Control;

namespace Bci.Host.Storage;

/// <summary>Saves the minute before each alarm, and the second after it, as a candump log that explains itself.</summary>
internal sealed class FlightRecorder(string folder, FrameRing frames, TimeProvider wallClock)
{
    public const int MaxRecordings = 20;

    /// <summary>An alarm that flaps must not wear out an SD card.</summary>
    public const long MaxBytesPerDay = 12 << 20;

    private static readonly TimeSpan Before = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan After = TimeSpan.FromSeconds(1);

    private readonly Channel<BankEvent> _alarms = Channel.CreateBounded<BankEvent>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private TokenBucket _bytes = new(MaxBytesPerDay / TimeSpan.FromDays(1).TotalSeconds, saved: MaxBytesPerDay);
    private Recording? _unsaved;

    /// <summary>Without it, a recording has only frames.</summary>
    public Installation? Installation { get; init; }

    /// <summary>The oldest first.</summary>
    public FileInfo[] Recordings => Directory.Exists(folder)
        ? [.. new DirectoryInfo(folder).EnumerateFiles("*.log").Where(file => NumberOf(file) > 0).OrderBy(NumberOf)]
        : [];

    public void NoteAlarm(BankEvent alarm) => _alarms.Writer.TryWrite(alarm);

    public bool MaySave(TimeSpan now) => now >= _bytes.AvailableAt;

    public void Save(BankEvent alarm, TimeSpan now)
    {
        if (MaySave(now))
        {
            Save(Take(alarm, now), now);
        }
    }

    /// <exception cref="IOException">A recording cannot be saved. It is kept for the next run.</exception>
    public async Task RunAsync(Action works, CancellationToken stop)
    {
        SaveUnsaved();
        works();
        using CancellationTokenRegistration stopping = stop.Register(() => _alarms.Writer.TryComplete());
        await foreach (BankEvent alarm in _alarms.Reader.ReadAllAsync(CancellationToken.None))
        {
            // Alarms that follow within this time are in the same recording.
            await Task.Delay(After, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _alarms.Reader.TryRead(out _);
            _unsaved = MaySave(MonotonicClock.Now) ? Take(alarm, MonotonicClock.Now) : null;
            SaveUnsaved();
        }
    }

    private static long NumberOf(FileInfo file) => long.TryParse(file.Name.Split('-')[0], out long number) ? number : 0;

    private Recording Take(BankEvent alarm, TimeSpan now) =>
        new(alarm.Fault.Fault, wallClock.GetUtcNow() - DateTimeOffset.UnixEpoch - now, [.. frames.Since(alarm.At - Before)]);

    private void SaveUnsaved()
    {
        try
        {
            if (_unsaved is { } recording)
            {
                Save(recording, MonotonicClock.Now);
                _unsaved = null;
            }
        }
        catch (Exception failure) when (Database.IsFailure(failure))
        {
            throw new IOException($"A flight recording cannot be saved. {DiskProblem.Explain(folder, failure)}");
        }
    }

    private void Save(Recording recording, TimeSpan now)
    {
        FileInfo[] earlier = Recordings;
        long lastNumber = earlier is [.., var last] ? NumberOf(last) : 0;
        string name = $"{lastNumber + 1:D6}-{FaultTable.Of(recording.Alarm).Code}.log";
        RecordingHeader? header = Installation is null ? null : RecordingHeader.Of(Installation, recording.Alarm);
        string unfinished = Path.Combine(Directory.CreateDirectory(folder).FullName, "unfinished");
        try
        {
            File.WriteAllLines(unfinished, RecordingText.Lines(header, recording.Frames, recording.ToUnixTime));
            _bytes.Spend(new FileInfo(unfinished).Length + 16_384, now);
            File.Move(unfinished, Path.Combine(folder, name), overwrite: true);
        }
        finally
        {
            // Half a recording would take the last room from the database.
            File.Delete(unfinished);
        }

        Array.ForEach([.. earlier.SkipLast(MaxRecordings - 1)], file => file.Delete());
    }

    private sealed record Recording(Fault Alarm, TimeSpan ToUnixTime, TimedFrame[] Frames);
}
