using System.Collections.Concurrent;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Testing;
using Bci.Tests.Oracles;

namespace Bci.Tests.Seeded;

public class SeededSimulationTests
{
    private static readonly int Count = Number("BCI_SEEDS", 20);
    private static readonly int Minutes = Number("BCI_SEED_MINUTES", 2);

    [Fact]
    public void A_cascade_keeps_its_rules_under_random_faults_and_recovers()
    {
        int joins = 0;
        ForEachSeed(seed => Interlocked.Add(ref joins, new RandomCascadeRun(seed).Play(TimeSpan.FromMinutes(Minutes))));

        Repository.Report($"{Count} seeds of a cascade, in which {joins:N0} strings joined others.");
        Assert.True(joins >= Count);
    }

    [Fact]
    public void The_rules_hold_under_random_faults_and_the_bank_recovers()
    {
        ConcurrentBag<string> reached = [];
        ForEachSeed(seed =>
        {
            var scenario = Scenario.Draw(seed, TimeSpan.FromMinutes(Minutes));
            var run = new ScenarioRun(scenario);
            if (Record.Exception(run.Play) is { } failure)
            {
                throw Shrunk(scenario, failure);
            }

            run.Reached.ToList().ForEach(reached.Add);
        });

        var counts = reached.CountBy(mark => mark).OrderBy(mark => mark.Key).ToDictionary();
        Repository.Report(
            $"{Count} seeds of {Minutes} simulated minutes. Seeds that reached: "
                + string.Join(", ", counts.Select(mark => $"{mark.Key} {mark.Value}")));
        string[] marks = ["overshoot", "heating", "harm", "blindness", "a healthy run"];
        string[] wanted = [.. Names.All<BankState>(), .. marks, .. WayOutOracle.AllStarts];
        Assert.DoesNotContain(wanted, mark => Count >= 500 && counts.GetValueOrDefault(mark) < 3);
    }

    [Fact]
    public void A_seed_reproduces_its_run_exactly()
    {
        ulong[] traces =
        [
            .. ((int[])[7, 7, 8]).Select(seed => new ScenarioRun(Scenario.Draw(seed, TimeSpan.FromMinutes(1))).Play().Trace),
        ];

        Assert.Equal(traces[0], traces[1]);
        Assert.NotEqual(traces[0], traces[2]);
    }

    [Fact]
    public void A_failing_scenario_shrinks_to_the_incidents_that_it_needs()
    {
        var scenario = Scenario.Draw(3, TimeSpan.FromMinutes(10));
        Incident[] needed = [scenario.Incidents[2], scenario.Incidents[^3]];

        Assert.Equal(needed, scenario.Shrink(shorter => needed.All(shorter.Incidents.Contains)).Incidents);
    }

    private static void ForEachSeed(Action<int> play)
    {
        ConcurrentDictionary<int, Exception> failures = [];
        var seeds = Partitioner.Create(
            Enumerable.Range(Number("BCI_FIRST_SEED", 1), Count).TakeWhile(_ => failures.Count < 5),
            EnumerablePartitionerOptions.NoBuffering);
        Parallel.ForEach(seeds, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, seed =>
        {
            if (Record.Exception(() => play(seed)) is { } failure)
            {
                // A soak takes an hour, so a failure is shown at once.
                Repository.Report($"Seed {seed} fails: {failure.GetBaseException().Message}");
                failures[seed] = failure;
            }
        });

        Assert.True(
            failures.IsEmpty,
            string.Join(
                "\n\n",
                failures
                    .OrderBy(failure => failure.Key)
                    .Select(failure => $"scripts/soak 1 {Minutes} {failure.Key} repeats this: {failure.Value}")));
    }

    private static int Number(string variable, int byDefault) =>
        Environment.GetEnvironmentVariable(variable) is [_, ..] text ? int.Parse(text) : byDefault;

    /// <summary>The shortest scenario that breaks the same rule, which is also written as a file.</summary>
    private static InvalidOperationException Shrunk(Scenario scenario, Exception failure)
    {
        Scenario shortest = scenario.Shrink(shorter => KindOf(ScenarioRun.FailureOf(shorter)) == KindOf(failure));
        var run = new ScenarioRun(shortest);
        Exception again = Record.Exception(run.Play);
        string folder = Directory.CreateDirectory(Repository.PathOf("artifacts/seeds")).FullName;
        string path = Path.Combine(folder, $"seed-{scenario.Seed}.toml");
        File.WriteAllText(path, $"# {again?.Message.Split('\n')[0]}\n{run.ToFile()}");
        return new InvalidOperationException($"{shortest}\nIt is written for 'bci test' in {path}.", again);

        static string KindOf(Exception failure) => failure?.Message[..Math.Min(30, failure.Message.Length)];
    }
}
