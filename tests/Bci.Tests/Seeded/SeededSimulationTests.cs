using System.Collections.Concurrent;

namespace Bci.Tests;

public class SeededSimulationTests
{
    [Fact]
    public void The_rules_hold_under_random_faults_and_the_bank_recovers()
    {
        (int first, int count, int minutes) = (Number("BCI_FIRST_SEED", 1), Number("BCI_SEEDS", 60), Number("BCI_SEED_MINUTES", 2));
        ConcurrentBag<BankState> seen = [];
        (int overshoots, int heated) = (0, 0);
        ConcurrentDictionary<int, Exception> failures = [];
        Parallel.ForEach(Partitioner.Create(Enumerable.Range(first, count), EnumerablePartitionerOptions.NoBuffering), new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, (seed, loop) =>
        {
            try
            {
                RandomRun run = new RandomRun(seed).Play(TimeSpan.FromMinutes(minutes));
                run.StatesSeen.ToList().ForEach(seen.Add);
                Interlocked.Add(ref overshoots, run.Overshoots);
                Interlocked.Add(ref heated, run.HasHeated ? 1 : 0);
            }
            catch (Exception failure)
            {
                failures[seed] = failure;
                if (failures.Count >= 5)
                {
                    loop.Stop();
                }
            }
        });

        Assert.True(failures.IsEmpty, string.Join("\n\n", failures.OrderBy(failure => failure.Key).Select(failure => $"scripts/soak 1 {minutes} {failure.Key} repeats this: {failure.Value}")));
        Repository.Report($"{count} seeds of {minutes} simulated minutes. Seeds that reached each state: "
            + string.Join(", ", seen.CountBy(state => state).OrderBy(state => state.Key).Select(state => $"{Names.SnakeCase(state.Key)} {state.Value}")));
        Repository.Report($"{heated} seeds heated, and the charge promise was checked on {overshoots} overshoots.");
        Assert.True(count < 60 || (seen.Distinct().Count() == Enum.GetValues<BankState>().Length && overshoots > 10 && heated > 5), "The runs did not reach everything.");
    }

    [Fact]
    public void A_seed_reproduces_its_run_exactly()
    {
        ulong[] traces = [.. ((int[])[7, 7, 8]).Select(seed => new RandomRun(seed).Play(TimeSpan.FromMinutes(1)).Trace)];

        Assert.Equal(traces[0], traces[1]);
        Assert.NotEqual(traces[0], traces[2]);
    }

    private static int Number(string variable, int byDefault) => Environment.GetEnvironmentVariable(variable) is [_, ..] text ? int.Parse(text) : byDefault;
}
