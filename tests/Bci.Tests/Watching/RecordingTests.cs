using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Bci.Core.Faults;
using Bci.Host.Platform;
using Bci.Host.Watching;
using Bci.Simulation.Batteries;
using Bci.Simulation.Plant;
using Bci.Simulation.Rigs;
using Bci.Testing;
using Bci.Tests.Seeded;
using Bci.Tests.Substrings;
using Bci.Tests.Support;

namespace Bci.Tests.Watching;

public class RecordingTests
{
    private readonly Flight _flight = new();

    [Fact(Explicit = true)]
    public void The_trips_of_a_hundred_seeds_replay_from_their_recordings_alone()
    {
        ConcurrentBag<string> misses = [];
        ConcurrentBag<Fault> reached = [];
        Parallel.For(1, 101, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, seed =>
        {
            var flight = new Flight();
            var run = new ScenarioRun(Scenario.Draw(seed, TimeSpan.FromMinutes(2)), flight);
            flight.Follow(run.Rig);
            run.PlayIncidents();
            foreach ((TimeSpan At, ActiveFault Alarm) trip in flight.Trips)
            {
                reached.Add(trip.Alarm.Fault);
                if (flight.WhyNotReached(trip) is { } miss)
                {
                    misses.Add($"Seed {seed}: {miss}");
                }
            }
        });

        Assert.True(misses.IsEmpty, string.Join("\n\n", misses));
        Assert.True(reached.Count >= 50 && reached.Distinct().Count() >= 8);
        Repository.Report($"{reached.Count} trips of 100 seeds, for {reached.Distinct().Count()} kinds of alarm, were replayed.");
    }

    [Fact]
    public void A_delay_that_began_before_the_recording_ends_at_the_same_moment()
    {
        Bench bench = Connected(("protection.discharge_overcurrent.alarm_delay_s", 200));
        bench.WithCells(cells => cells.HoldsItsState = true).Circuit.LoadAmperes = 700;

        AssertTripIsReached(bench.Run(210), Fault.DischargeOvercurrent);
    }

    [Fact]
    public void Bursts_of_charge_in_the_cold_add_up_from_before_the_recording()
    {
        Bench bench = Connected();
        ChargerStage charger = bench.Rig.AddCharger().Stage;
        bench.WithCells(cells => cells.Celsius = cells.AmbientCelsius = -10).Run(10);
        for (int burst = 0; burst < 2; burst++)
        {
            charger.FixedAmperes = 20;
            bench.Run(12);
            charger.FixedAmperes = 0;
            bench.Run(70);
        }

        AssertTripIsReached(bench, Fault.ChargeUndertemperature);
    }

    [Fact]
    public void A_level_that_was_changed_just_before_the_trip_counts()
    {
        Bench bench = Connected().Run(80);
        bench.Change("protection.temperature_spread.alarm_delay_s", 2);
        bench.Run(5)[12].Cells.Celsius = -22;

        AssertTripIsReached(bench.Run(10), Fault.TemperatureSpread);
    }

    [Fact]
    public void A_controller_of_strings_explains_its_trip()
    {
        var cascade = new CascadeBench(3, new RigOptions { Parallel = 1, FlightLog = _flight }, ("substrings.minimum", 3));
        _flight.Follow(cascade.Main.Rig);
        cascade.Connected().Main.Run(80);
        cascade.Rig.BatteriesOf(1)[0].Inject(Bms.TooHot);

        AssertTripIsReached(cascade.Main.Run(3), Fault.TooFewStrings);
    }

    [Fact]
    public async Task It_needs_no_option_stays_a_candump_log_and_shows_what_another_setting_would_have_done()
    {
        using var folder = new TemporaryFolder();
        Bench bench = Connected().Run(70);
        bench.Circuit.LoadAmperes = 700;
        bench.Run(35);
        string[] lines = _flight.RecordingOf(Assert.Single(_flight.Trips));
        string path = folder.Save("trip.log", string.Join('\n', lines));
        string looser = folder.Save("looser.toml", "protection.discharge_overcurrent.alarm_c_rate = 4");

        Assert.All(lines, line => Assert.Matches(@"^\(\d{10}\.\d{6}\) (master|slave|note) [0-9A-F]{3,8}#[0-9A-F]*$", line));
        Outcome replayed = await Cli.RunAsync("replay", path);
        Assert.Contains("discharge_overcurrent, which the replay reaches too", replayed.Succeeded().Output);
        Assert.Contains("does not reach", (await Cli.RunAsync("replay", path, "--config", looser)).Succeeded().Output);
    }

    [Fact]
    public void A_damaged_recording_never_throws_anything_but_the_documented_errors()
    {
        Bench bench = Connected();
        bench[11].Inject(Bms.TooHot);
        bench.Run(2);
        string[] lines = _flight.RecordingOf(Assert.Single(_flight.Trips));
        int[] notes = [.. Enumerable.Range(0, lines.Length).Where(i => Regex.IsMatch(lines[i], "note (?!01)"))];
        var random = new Random(1);
        for (int round = 0; round < 150; round++)
        {
            string[] damaged = [.. lines];
            foreach (int index in random.GetItems(notes, 40))
            {
                char[] line = damaged[index].ToCharArray();
                line[random.Next(line.Length - 25, line.Length)] = random.GetItems<char>("00123456789ABCDEF", 1)[0];
                damaged[index] = new string(line);
            }

            using var replay = new FileReplay(given: null, channel: null, _ => { });
            Exception failure = Record.Exception(() => replay.Run(damaged.Select((line, i) => (i + 1, line)), default));
            Assert.True(failure is null or InvalidDataException, $"{failure}");
        }
    }

    private Bench Connected(params (string, double)[] settings)
    {
        var bench = new Bench(new RigOptions { FlightLog = _flight }, settings);
        _flight.Follow(bench.Rig);
        return bench.Connected();
    }

    private void AssertTripIsReached(Bench bench, Fault alarm)
    {
        Assert.False(bench.Circuit.IsConnected);
        Assert.Equal(alarm, Assert.Single(_flight.Trips).Alarm.Fault);
        Assert.Null(_flight.WhyNotReached(_flight.Trips[0]));
    }
}
