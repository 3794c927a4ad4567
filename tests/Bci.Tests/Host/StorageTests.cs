using Bci.CanOpen;
using Bci.CanOpen.Links;
using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Gateway.Persistence;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Host.Control;
using Bci.Host.Messages;
using Bci.Host.Platform;
using Bci.Host.Storage;
using Bci.Testing;
using Bci.Tests.Support;
using Serilog.Core;

namespace Bci.Tests.Host;

public sealed class StorageTests : IDisposable
{
    private static readonly BatteryProfile Profile = BuiltInProfiles.Find("super-b");
    private static readonly RetainedState Welded = new(
        [new ActiveFault(Fault.ContactorWelded)],
        new Holds { HeldOff = true, CoolDown = TimeSpan.FromSeconds(7) },
        IsHeatingDisabled: true);

    private readonly TemporaryFolder _folder = new();

    private string DatabasePath => Path.Combine(_folder.Path, "bci.db");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Latches_the_scan_and_counters_outlive_a_boot_and_holds_do_not()
    {
        Use(buffer =>
        {
            buffer.Store(new VersionedState(Welded, Version: 1));
            buffer.StoreScan([11, 12]);
            buffer.Store(new Counters { Trips = 3, ChargedAh = 1.5 }, by: default);
        });
        StoredState restarted = Load().Stored;
        StoredState rebooted = Load(bootId: "another").Stored;

        Assert.Equal((Welded.Holds, default), (restarted.Retained.Holds, rebooted.Retained.Holds));
        Assert.Equal(Welded.Latched, rebooted.Retained.Latched);
        Assert.True(rebooted.Retained.IsHeatingDisabled);
        Assert.Equal([11, 12], rebooted.ScannedBatteries);
        Assert.Equal(new Counters { Trips = 3, ChargedAh = 1.5 }, rebooted.Counters);
    }

    [Fact]
    public void A_stored_setting_wins_until_the_files_value_changes()
    {
        Use(buffer => buffer.Store(Change(Load(duration: 4).Settings, SettingTable.PrechargeDuration, 9)));

        Assert.Equal(
            [9, 5, 3],
            ((double?[])[4, 5, null]).Select(duration => Load(duration: duration).Settings[SettingTable.PrechargeDuration]));
    }

    [Fact]
    public void Stored_settings_that_do_not_fit_a_changed_file_are_named_and_keep_the_bank_off()
    {
        Use(buffer => buffer.Store(Change(Load().Settings, SettingTable.AutoOn, 1)));
        StartingState start = Load(series: 8);

        Assert.Equal((true, false), (start.Stored.IsLost, start.Settings.IsOn(SettingTable.AutoOn)));
        Assert.EndsWith("They were set aside: control.auto_on = true.", start.Loss);
    }

    [Fact]
    public void A_power_cut_at_any_point_of_a_save_leaves_the_whole_old_or_the_whole_new_settings()
    {
        Settings old = Change(Change(Load().Settings, SettingTable.PrechargeDuration, 4), SettingTable.SocLevel, 40);
        Use(buffer => buffer.Store(old));
        byte[] database = File.ReadAllBytes(DatabasePath);
        byte[] log = null;
        Use(
            buffer => buffer.Store(Change(Change(old, SettingTable.PrechargeDuration, 5), SettingTable.SocLevel, 50)),
            () => log = File.ReadAllBytes(DatabasePath + "-wal"));

        HashSet<(double, double)> outcomes = [];
        foreach (int written in Enumerable.Range(0, log.Length / 256).Select(blocks => blocks * 256).Append(log.Length))
        {
            File.WriteAllBytes(DatabasePath, database);
            File.WriteAllBytes(DatabasePath + "-wal", log[..written]);
            Settings settings = Load().Settings;
            outcomes.Add((settings[SettingTable.PrechargeDuration], settings[SettingTable.SocLevel]));
        }

        Assert.Equal([(4, 40), (5, 50)], outcomes);
    }

    [Theory]
    [InlineData("")]
    [InlineData("This is not a database, but it is long enough to be taken for the start of one.")]
    public void A_damaged_database_is_kept_aside_and_nothing_closes_until_Reset(string content)
    {
        File.WriteAllText(DatabasePath, content);
        Assert.Contains("The database was damaged", Load().Loss);
        Assert.Equal(content, File.ReadAllText(Path.Combine(_folder.Path, "damaged", "bci.db")));

        var bench = new Bench(null, ("control.auto_on", 1));
        bench.Rig.Storage.Stored = Load().Stored;
        Assert.Equal(["storage_fault"], bench.Restart().Run(10).Warnings);
        Assert.Equal((BankState.Off, Refusal.StorageLost), (bench.State, bench.Give(Command.On)));
        bench.Give(Command.Reset);
        Assert.Equal(BankState.On, bench.Run(5).State);
    }

    [Fact]
    public void Doubts_about_batteries_and_strings_outlive_a_boot_in_the_database_and_in_its_copy()
    {
        var doubt = new NodeDoubt(12, Measurements.DischargeLimit, MayBeClosed: false)
        {
            HadStopped = Flow.Charge,
            DischargeLimitAmperes = 37.5,
        };
        RetainedState first = Welded with { Doubts = [doubt] };
        Use(buffer => buffer.Store(new VersionedState(first, Version: 1)));
        Assert.Equal(first.Doubts, Load().Stored.Retained.Doubts);

        RetainedState second = Welded with { Doubts = [new(2, Measurements.None, MayBeClosed: true)] };
        var copy = new VersionedState(second, Version: 2, DatabaseId: Load().DatabaseId);
        new RetainedFile(_folder.Path, "an earlier boot", copy).Dispose();
        Assert.Equal(second.Doubts, Load().Stored.Retained.Doubts);
    }

    [Fact]
    public void A_folder_that_cannot_be_made_holds_Auto_On_back_and_says_why()
    {
        StartingState start = Load(folder: Path.Combine(_folder.Save("a file", ""), "state"));

        Assert.Equal((false, true), (start.Stored.IsLost, start.Stored.Retained.Holds.HeldOff));
        Assert.Contains("a file is not a folder", start.WhyUnread);
    }

    [Fact]
    public void A_database_of_a_later_version_is_refused_and_left_alone()
    {
        Use(buffer => buffer.Store(new VersionedState(Welded, Version: 1)));
        using (var database = new Database(_folder.Path))
        {
            database.Execute("PRAGMA user_version = 99");
        }

        byte[] before = File.ReadAllBytes(DatabasePath);
        Assert.Contains("later version", Assert.Throws<NotSupportedException>(() => Load()).Message);
        Assert.Equal(before, File.ReadAllBytes(DatabasePath));
    }

    [Fact]
    public void What_a_failing_disk_refuses_is_kept_and_saved_later()
    {
        using var buffer = new WriteBuffer(_folder.Path, Load(), "boot");
        using (var blocker = new Database(_folder.Path))
        {
            blocker.Execute("BEGIN IMMEDIATE");
            buffer.Store(new VersionedState(Welded, Version: 1));
            buffer.Add(Event(), default);
            Assert.False(buffer.Save(default));
            Assert.Contains("cannot be written", buffer.Problem);
            Assert.Single(buffer.ReadEvents(after: 0, count: 10));
        }

        Assert.Equal((true, null), (buffer.Save(buffer.DueAt), buffer.Problem));
        Assert.Equal(Welded.Latched, Load().Stored.Retained.Latched);
    }

    [Fact]
    public void A_disk_fault_while_running_is_a_warning()
    {
        Bench bench = new Bench().Connected();
        bench.Rig.Storage.HasStorageFault = bench.Rig.Storage.Hangs = true;

        Assert.Equal(["storage_fault"], bench.Run(60).Warnings);
        Assert.Equal(BankState.On, bench.State);
    }

    [Fact]
    public void The_event_log_keeps_its_order_when_the_wall_clock_jumps_and_the_timers_do_not_notice()
    {
        var wallClock = new SettableClock();
        Bench bench = new Bench().WithCells(cells => cells.Soc = 0.001).Ready();
        var writer = new EventWriter(new MessageText(Profile, _ => null), wallClock, _ => { }, Logger.None);
        using var buffer = new WriteBuffer(_folder.Path, Load(), "boot");
        bench.Rig.Storage.Recorded += happened =>
            Array.ForEach(
                happened.Kind == EventKind.StateChanged ? [happened with { At = MonotonicClock.Now }] : (BankEvent[])[],
                change => writer.Write(buffer, change, MonotonicClock.Now));

        bench.Give(Command.On);
        wallClock.Now -= TimeSpan.FromHours(1);
        Assert.Equal(3, bench.Until(BankState.UndervoltageRecovery, 4), 0.01);
        wallClock.Now = wallClock.Now.AddYears(56);
        Assert.Equal(600, bench.Until(BankState.Off, 700), 0.11);

        buffer.Save(default);
        Assert.Equal(
            ["1 precharge 1970", "2 undervoltage_recovery 1969", "3 off 2025"],
            buffer.ReadEvents(0, 10).Select(logged => $"{logged.Sequence} {logged.Code} {logged.Time.Year}"));
    }

    [Fact]
    public void The_event_log_is_bounded_and_a_flapping_alarm_is_saved_in_batches()
    {
        using var buffer = new WriteBuffer(_folder.Path, Load(), "boot");
        int saves = 0;
        for (TimeSpan now = default; now < TimeSpan.FromHours(12); now += TimeSpan.FromSeconds(2))
        {
            buffer.Add(Event(), now);
            saves += now >= buffer.DueAt && buffer.Save(now) ? 1 : 0;
        }

        buffer.Save(default);
        Assert.Equal(21_600 - LogTables.MaxEvents + 1, buffer.ReadEvents(after: 0, count: 1)[0].Sequence);
        Assert.InRange(saves, 360, 470);
    }

    [Fact]
    public void History_is_condensed_to_means_and_unknown_stays_unknown()
    {
        DateTimeOffset start = DateTimeOffset.UnixEpoch;
        Use(buffer =>
            Array.ForEach([(0, 50.0), (10, 52), (20, null), (30, null)], ((int Seconds, double? Volts) sample) =>
                buffer.Add(
                    new HistoryPoint(start.AddSeconds(sample.Seconds), sample.Volts, null, null, null, null, 0, 0),
                    default)));
        using var database = new Database(_folder.Path, isReadOnly: true);

        Assert.Equal(
            [51, null],
            History
                .Condense(database.ReadHistory(TimeSpan.FromSeconds(40)), start, start.AddSeconds(40), points: 2)
                .Select(point => point.VoltageV));
    }

    [Fact]
    public void The_flight_recorder_saves_a_minute_of_both_buses_and_keeps_the_newest_twenty()
    {
        var frames = new FrameRing();
        var recorder = new FlightRecorder(
            _folder.Path,
            frames,
            new SettableClock { Now = DateTimeOffset.FromUnixTimeSeconds(1_700_000_000) });
        frames.Add(Port.Master, CanFrame.Parse("70B#05"), TimeSpan.FromSeconds(39));
        frames.Add(Port.Master, CanFrame.Parse("08B#00FF810000000000"), TimeSpan.FromSeconds(41));
        frames.Add(Port.Slave, CanFrame.Parse("381#000050"), TimeSpan.FromSeconds(100.25));
        for (int i = 0; i < 25; i++)
        {
            recorder.Save(new BankEvent(TimeSpan.FromSeconds(100), EventKind.AlarmRaised), TimeSpan.FromSeconds(101));
        }

        Assert.Equal(
            Enumerable.Range(6, 20).Select(number => $"{number:D6}-battery_alarm.log"),
            recorder.Recordings.Select(file => file.Name));
        Assert.Equal(
            ["(1699999940.000000) master 08B#00FF810000000000", "(1699999999.250000) slave 381#000050"],
            File.ReadAllLines(recorder.Recordings[^1].FullName));
    }

    [Fact]
    public void A_flood_of_error_frames_is_folded_and_a_new_kind_of_error_is_kept()
    {
        var frames = new FrameRing();
        for (int i = 0; i < 4000; i++)
        {
            string error = i == 2222 ? "20000040#0000000000000000" : $"20000004#000800000000{i % 256:X2}00";
            frames.Add(Port.Master, CanFrame.Parse(error), TimeSpan.FromSeconds(1 + (i / 4000.0)));
        }

        Assert.Equal(
            [(4u, 10), (0x40u, 1)],
            frames.Since(default).CountBy(kept => kept.Frame.Id).Select(kind => (kind.Key, kind.Value)));
    }

    private static LoggedEvent Event() =>
        new(0, DateTimeOffset.UnixEpoch, EventKind.AlarmRaised, "battery_alarm", 11, Source.Controller, "Text.");

    private static Settings Change(Settings settings, Setting setting, double value) => settings.With([new(setting, value)]);

    private StartingState Load(string bootId = "boot", double? duration = null, int series = 1, string folder = null)
    {
        Dictionary<Setting, double> file = new() { [SettingTable.Series] = series };
        if (duration is { } seconds)
        {
            file[SettingTable.PrechargeDuration] = seconds;
        }

        return StartingState.Load(
            folder ?? _folder.Path,
            new Installation(Profile, []),
            new Settings(Profile.Defaults, file, new Dictionary<Setting, double>()),
            bootId);
    }

    private void Use(Action<WriteBuffer> change, Action beforeClosing = null)
    {
        using var buffer = new WriteBuffer(_folder.Path, Load(), "boot");
        change(buffer);
        Assert.True(buffer.Save(default));
        beforeClosing?.Invoke();
    }

    private sealed class SettableClock : TimeProvider
    {
        public DateTimeOffset Now { get; set; } = DateTimeOffset.UnixEpoch.AddMinutes(30);

        public override DateTimeOffset GetUtcNow() => Now;
    }
}
