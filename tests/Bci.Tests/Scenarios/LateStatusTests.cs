using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Scenarios;
using Bci.Host.Watching;
using Bci.Simulation.Changes;

namespace Bci.Tests.Scenarios;

/// <summary>In real time, the rules learn of a trip only after its cause may have gone.</summary>
public class LateStatusTests
{
    [Fact]
    public void A_short_circuit_between_two_ticks_of_the_rules_is_not_taken_for_a_needless_trip()
    {
        for (int offsetMs = 10; offsetMs <= 200; offsetMs += 10)
        {
            string text = $$"""
                [[step]]
                expect = { ready = true }
                within_s = 10
                [[step]]
                command = "on"
                [[step]]
                wait_s = {{6 + (offsetMs / 1000.0)}}
                [[step]]
                set = { load_a = 2400 }
                [[step]]
                expect = { state = "alarm" }
                within_s = 2
                """;
            Scenario scenario = ScenarioReader.Parse(text, "short.toml");
            var bench = new LateBench(new VirtualBench(scenario, seed: 1));

            ScenarioResult result = new ScenarioRunner(scenario, bench, TestContext.Current.CancellationToken).Run();

            Assert.True(result.Verdict == Verdict.Passed, result.Explanation);
        }
    }

    /// <summary>Lets the status be looked at only twice a second, and not at each event.</summary>
    private sealed class LateBench(IBench bench) : IBench
    {
        public SimulatedPlant Plant => bench.Plant;

        public Settings Settings => bench.Settings;

        public TimeSpan Lag => TimeSpan.FromSeconds(1);

        public IEnumerable<TimedEvent> Events => bench.Events;

        public StatusReport ReadStatus() => bench.ReadStatus();

        public Answer Send(RequestStep request) => bench.Send(request);

        public void RunToward(TimeSpan end)
        {
            TimeSpan nextLook = Deadline.Earliest(end, Plant.Clock.Now + TimeSpan.FromSeconds(0.5));
            while (Plant.Clock.Now < nextLook)
            {
                bench.RunToward(nextLook);
            }
        }
    }
}
