using System.Runtime.InteropServices;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Gateway.Control;
using Bci.Gateway.Persistence;
using Bci.Host.Messages;
using Bci.Host.Platform;
using Bci.Host.Storage;
using Bci.Simulation.Batteries;
using Bci.Testing;
using Bci.Tests.Support;
using Microsoft.Data.Sqlite;

namespace Bci.Tests.Host;

/// <summary>The daily totals, each battery's history, and the trips in the log.</summary>
public sealed class HistoryTests : IDisposable
{
    /// <summary>Five minutes before midnight, where that is not UTC's.</summary>
    private static readonly DateTimeOffset Evening = new(2026, 3, 1, 23, 55, 0, TimeSpan.FromHours(9));

    private readonly TemporaryFolder _folder = new();
    private readonly Bench _bench = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_days_totals_end_at_local_midnight_and_go_on_after_a_restart()
    {
        _bench.Connected().Circuit.LoadAmperes = 60;
        Sample(Evening, count: 45);
        _bench[11].Inject(Bms.TooHot);
        Sample(Evening.AddSeconds(450), count: 3);

        using var database = new Database(_folder.Path, isReadOnly: true);
        DayTotals[] days = [.. database.ReadDays(DateOnly.MinValue, DateOnly.MaxValue)];
        Assert.Equal(["03-01: 5.0 Ah, 0 trips", "03-02: 2.5 Ah, 1 trips"], days.Select(Describe));
        Assert.Equal(_bench.Supervisor.Counters.DischargedKwh, days.Sum(day => day.DischargedKwh), 1e-6);

        static string Describe(DayTotals day) => $"{day.Day:MM-dd}: {day.DischargedAh:0.0} Ah, {day.Trips} trips";
    }

    [Fact]
    public void A_cell_that_was_low_for_a_while_stands_out_afterwards()
    {
        _bench.Connected();
        _bench[22].Cells.OddCell = _bench[22].Cells.OddCell with { ExtraVolts = -0.15 };
        Sample(Evening, count: 30);
        _bench[22].Cells.OddCell = _bench[22].Cells.OddCell with { ExtraVolts = 0 };
        _bench.Run(10);
        Sample(Evening.AddMinutes(5), count: 30);

        using var database = new Database(_folder.Path, isReadOnly: true);
        BatteryRow[] rows = [.. database.ReadBatteries(TimeSpan.FromDays(1))];
        Assert.Equal([22], BatteryTrends.ExtremesOf(rows).Where(each => each.CellSpreadMaxV > 0.1).Select(each => each.Node));
        Assert.Equal(
            [true, false],
            BatteryTrends.PointsOf(22, rows).Select(point => point.CellSpreadV > 3 * point.BankCellSpreadV));
    }

    [Fact]
    public void A_batterys_sample_is_stored_in_these_bytes()
    {
        BatterySample sample = new()
        {
            NodeId = 11,
            Volts = 13.25,
            Amperes = -2,
            SocPercent = 80,
            ColdestCelsius = -1.5,
            HottestCelsius = null,
            LowestCellVolts = 3.3,
            HighestCellVolts = 99,
            SpreadVolts = 0.016,
        };

        Assert.Equal(
            "0B00" + "00005441" + "000000C0" + "2003" + "F1FF" + "0080" + "E40C" + "FF7F" + "1000",
            Convert.ToHexString(MemoryMarshal.AsBytes([sample])));
    }

    [Fact]
    public void The_history_of_version_0_1_0_stays_whole_and_gives_its_days_their_totals_once()
    {
        File.Copy(Repository.PathOf("tests/Bci.Tests/Promises/0.1.0/state/bci.db"), Database.PathIn(_folder.Path));
        long noon = new DateTimeOffset(new DateTime(2025, 6, 1, 12, 0, 0, DateTimeKind.Local)).ToUnixTimeSeconds();
        using (var old = new SqliteConnection($"Data Source={Database.PathIn(_folder.Path)};Pooling=false"))
        {
            // An hour of charging at 1 kW, half an hour of 2.5 kW out, and a sample without values.
            old.Open();
            using SqliteCommand fill = old.CreateCommand();
            fill.CommandText = $"""
                DELETE FROM history;
                WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 539)
                INSERT INTO history SELECT NULL, {noon} + 10 * i, 50, iif(i < 360, 20, -50), 40 + i / 54, 19, 21, 100, 200 FROM n;
                INSERT INTO history (unix_s) VALUES ({noon} + 5400);
                """;
            fill.ExecuteNonQuery();
        }

        new Database(_folder.Path).Dispose();
        using var database = new Database(_folder.Path);
        Assert.Equal(
            new DayTotals(new(2025, 6, 1), 1, 1.25, 20, 25, Trips: null, 40, 49, 19, 21, CellSpreadMaxV: null),
            database.ReadDays(DateOnly.MinValue, DateOnly.MaxValue).Single());
        Assert.Equal(541, database.ReadHistory(TimeSpan.FromDays(1)).Count());
        Assert.Equal(["battery_alarm"], Trips.In(database.ReadEventsBefore(long.MaxValue)).Select(alarm => alarm.Code));
    }

    [Fact(Explicit = true)]
    public void The_days_are_bounded_and_outlive_a_repair()
    {
        using (var database = new Database(_folder.Path))
        {
            IEnumerable<DateOnly> days = Enumerable.Range(0, DayTable.MaxDays + 5).Select(new DateOnly(2020, 1, 1).AddDays);
            database.InTransaction(() => database.Add(days.Select(day => new DayTotals(day, 1, 2, 3, 4, 0, 5, 6, 7, 8, 0.01))));
        }

        using var other = new TemporaryFolder();
        using var sound = new Database(other.Path);
        sound.InTransaction(() => Salvage.CopyLogs(_folder.Path, sound));
        DayTotals[] kept = [.. sound.ReadDays(DateOnly.MinValue, DateOnly.MaxValue)];
        Assert.Equal((DayTable.MaxDays, new DateOnly(2020, 1, 6)), (kept.Length, kept[0].Day));
    }

    [Fact]
    public void The_trips_in_the_log_are_those_that_were_counted_each_with_its_first_alarm()
    {
        var bench = new Bench(Bench.Wired(Core.Wiring.Line.BusVoltage));
        bench.Connected().Give(Command.Off);
        bench[11].Inject(Bms.TooHot);
        bench.Run(3).Give(Command.Reset);
        bench.Run(3).Connected()[12].Inject(Bms.TooHot);
        bench.Run(3)[13].Inject(Bms.TooHot);
        bench.Run(3).Give(Command.Reset);
        bench.Circuit.LoadSiemens = 100;
        bench.Run(15).Give(Command.On);
        bench.Run(15);

        IEnumerable<LoggedEvent> log =
            bench.Rig.Storage.Events.Where(happened => happened.Kind != EventKind.SettingChanged).Select(Log);
        Assert.Equal(2, bench.Supervisor.Counters.Trips);
        Assert.Equal(
            ["precharge_failed ", "battery_alarm 12"],
            Trips.In(log.Reverse()).Select(alarm => $"{alarm.Code} {alarm.NodeId}"));

        LoggedEvent Log(BankEvent happened)
        {
            (string code, int? nodeId, string message) = bench.Messages.Describe(happened);
            return new(0, DateTimeOffset.UnixEpoch + happened.At, happened.Kind, code, nodeId, happened.Source, message);
        }
    }

    /// <summary>As one run of the daemon would.</summary>
    private void Sample(DateTimeOffset first, int count)
    {
        StartingState start = StartingState.Load(_folder.Path, _bench.Rig.Installation, _bench.Supervisor.Settings, "boot");
        using var buffer = new WriteBuffer(_folder.Path, start, "boot");
        var sampler = new Sampler(buffer.SavedCounters);
        for (int i = 0; i < count; i++)
        {
            var snapshot = new Snapshot();
            snapshot.CopyFrom(_bench.Run(10).Rig.Controller);
            sampler.Take(buffer, snapshot, first.AddSeconds(10 * i), _bench.Rig.Now);
        }

        Assert.True(buffer.Save(_bench.Rig.Now));
    }
}
