using Bci.Core.Events;
using Bci.Host.Scenarios;
using Bci.Simulation.Rigs;

namespace Bci.Tests.Seeded;

/// <summary>Seeded runs as scenario files. They also try the rules that bci test watches on a controller that is sound.</summary>
public class SeedFileTests
{
    [Fact(Explicit = true)]
    public void A_seed_written_as_a_file_raises_the_same_first_alarm_and_breaks_no_rule()
    {
        List<string> different = [];
        for (int seed = 1; seed <= 40; seed++)
        {
            var run = new ScenarioRun(Scenario.Draw(seed, TimeSpan.FromMinutes(1)));
            run.PlayIncidents();
            string inRun = FirstAlarmOf(run.Rig);

            var file = ScenarioReader.Parse(run.ToFile(), $"seed-{seed}.toml");
            var bench = new VirtualBench(file, seed: 1);
            ScenarioResult result = new ScenarioRunner(file, bench, TestContext.Current.CancellationToken).Run();

            Assert.True(result.Verdict == Verdict.Passed, result.Explanation);
            different.AddRange(FirstAlarmOf(bench.Plant.Main.Rig) == inRun ? [] : [$"{seed}"]);
        }

        Assert.Empty(different);
    }

    private static string FirstAlarmOf(Rig rig) =>
        $"{rig.Storage.Events.FirstOrDefault(each => each.Kind == EventKind.AlarmRaised).Fault with { Detail = 0 }}";
}
