using Bci.CanOpen;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Gateway.Control;
using Bci.Gateway.Wires;
using Bci.Host.Control;
using Bci.Host.Messages;
using Bci.Host.Platform;
using Bci.Host.Storage;
using Bci.Simulation.Rigs;
using Serilog;

namespace Bci.Benchmarks;

/// <summary>A day of the real storage code and real files, on a virtual clock. It counts what is handed to write().</summary>
internal static class DiskWear
{
    /// <summary>A guess at what journald adds to a line.</summary>
    private const int JournalBytesEach = 500;

    private static long WrittenBytes =>
        long.Parse(
            File.ReadLines("/proc/thread-self/io").Single(line => line.StartsWith("wchar", StringComparison.Ordinal))[6..]);

    public static void Measure()
    {
        // A minute of a real bus, which is played again for each recording.
        Rig rig = InProcess.Connected(new RigOptions { Series = 3, Parallel = 42 }, TimeSpan.FromSeconds(30));
        List<CanFrame> minute = [];
        rig.MasterBus.Observer += (frame, _) => minute.Add(frame);
        rig.Run(TimeSpan.FromMinutes(1));

        MeasureDay("Quiet", rig, minute, flapping: 0, everySeconds: 2);
        MeasureDay("One alarm that toggles every 2 s", rig, minute, flapping: 1, everySeconds: 2);
        MeasureDay("One alarm that toggles every 2 min", rig, minute, flapping: 1, everySeconds: 120);
        MeasureDay("100 alarms that toggle every 4 s", rig, minute, flapping: 100, everySeconds: 4);
    }

    private static void MeasureDay(string title, Rig rig, List<CanFrame> minute, int flapping, int everySeconds)
    {
        using var folder = new TemporaryFolder();
        using var buffer = new WriteBuffer(
            folder.Path,
            StartingState.Load(folder.Path, rig.Installation, rig.Storage.Settings, "boot"),
            "boot");
        FrameRing frames = new();
        EventRateLimiter flood = new();
        List<BankEvent> alarms = [];
        var recorder = new FlightRecorder(Path.Combine(folder.Path, "recordings"), frames, TimeProvider.System);
        var writer = new EventWriter(
            new MessageText(rig.Installation.Profile, _ => null),
            TimeProvider.System,
            alarms.Add,
            Log.Logger);
        var sampler = new Sampler(buffer.SavedCounters);
        var snapshot = new Snapshot();
        long start = WrittenBytes;
        long recorded = 0;
        for (int second = 0; second < 86_400; second++)
        {
            TimeSpan now = TimeSpan.FromSeconds(100 + second);
            Array.ForEach(
                [
                    .. second % everySeconds == 0
                        ? Toggle(flapping, second / everySeconds % 2 == 0, now).SelectMany(flood.Pass)
                        : [],
                    .. flood.Release(now),
                ],
                happened => writer.Write(buffer, happened, now));
            if (second % 10 == 0)
            {
                rig.Supervisor.Counters = new Counters { DischargedAh = second / 7.0, DischargedKwh = second / 140.0 };
                snapshot.CopyFrom(rig.Controller);
                sampler.Take(buffer, snapshot, DateTimeOffset.UtcNow + now, now);
            }

            _ = now >= buffer.DueAt && buffer.Save(now);
            if (alarms is [var alarm, ..] && recorder.MaySave(now))
            {
                long before = WrittenBytes;
                foreach (var frame in minute.Index().ToList())
                {
                    frames.Add(Port.Master, frame.Item, now - TimeSpan.FromMinutes(1 - ((double)frame.Index / minute.Count)));
                }

                recorder.Save(alarm, now);
                recorded += WrittenBytes - before;
            }

            alarms.Clear();
        }

        double database = WrittenBytes - start - recorded;
        double storage = buffer.NewestEvent * JournalBytesEach;
        Console.WriteLine(
            $"{title}: {(database + recorded) / 1e6:0.0} MB a day, of which {recorded / 1e6:0.0} in recordings. "
                + $"{buffer.NewestEvent:N0} log lines would add about {storage / 1e6:0.0} in journald");
    }

    private static IEnumerable<BankEvent> Toggle(int batteries, bool isRaised, TimeSpan now) =>
        Enumerable
            .Range(11, batteries)
            .Select(nodeId => new BankEvent(now, isRaised ? EventKind.AlarmRaised : EventKind.AlarmCleared)
            {
                Fault = new(Fault.BatteryAlarm, nodeId, 64),
            })
            .Concat(
                batteries == 0
                    ? []
                    :
                    [
                        new BankEvent(now, EventKind.StateChanged)
                        {
                            State = isRaised ? BankState.Alarm : BankState.Off,
                            Reason = isRaised ? Reason.Alarm : Reason.AlarmCleared,
                        },
                    ]);
}
