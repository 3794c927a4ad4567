using Bci.CanOpen.Links;
using Bci.Core.Configuration;
using Bci.Core.Heating;
using Bci.Core.Switching;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Simulator;
using Bci.Simulation.Changes;

namespace Bci.Host.Scenarios;

/// <summary>Where the simulated plant of a test is joined to a real controller.</summary>
/// <param name="Batteries">Gives the buses for a bank, or null where it cannot have them.</param>
/// <param name="Charger">J2, if that is joined.</param>
/// <param name="Folder">Has the files of the lines.</param>
internal sealed record RigWiring(Func<SimulationOptions, BusAddress[]?> Batteries, BusAddress? Charger, string Folder);

/// <summary>Plays scenarios in real time, one after the other, against the same controller.</summary>
internal sealed class LiveRig(RigWiring wiring, RemoteController controller, int seed, CancellationToken stop)
{
    /// <summary>The plant sleeps for up to 40 ms. A short circuit's current shows for only about 100 ms.</summary>
    private static readonly TimeSpan HarmlessPause = TimeSpan.FromMilliseconds(70);

    private static readonly TimeSpan TimeToAppear = TimeSpan.FromSeconds(30);

    /// <summary>For the batteries to be read, and for a pre-charge resistor to cool.</summary>
    private static readonly TimeSpan TimeToGetReady = TimeSpan.FromSeconds(25);

    /// <summary>Waits for the controller, and makes sure that no real battery is behind it.</summary>
    /// <exception cref="IOException">There is none, or it must not be tested.</exception>
    public void Connect()
    {
        TimeSpan giveUpAt = MonotonicClock.Now + TimeToAppear;
        while (controller.Status() is null)
        {
            Pause(giveUpAt, "No controller answers. Check that it runs, and its bus and node id against --bus and --node.");
        }

        // The batteries of an earlier test take a moment to go missing.
        giveUpAt = MonotonicClock.Now + controller.Settings().Seconds(SettingTable.MissingAfter) + TimeSpan.FromSeconds(2);
        while (controller.Status() is not { } status || HasBatteries(status))
        {
            Pause(
                giveUpAt,
                "The controller hears batteries that this test has not made, so nothing was done. "
                    + "A test closes contactors on false values: take every real battery, and bci sim, off its bus.");
        }
    }

    public ScenarioResult Run(Scenario scenario)
    {
        (ScenarioResult result, TimeSpan pause) = Try(scenario);
        if (result.Verdict == Verdict.Failed && pause > HarmlessPause)
        {
            // The plant was to blame as likely as the controller.
            (result, pause) = Try(scenario);
        }

        return result.Verdict == Verdict.Failed && pause > HarmlessPause
            ? result with { Message = $"{result.Message} This busy machine held the plant up for {pause.TotalSeconds:0.00} s." }
            : result;
    }

    /// <summary>The strings of a controller are there, but have no voltage without batteries.</summary>
    private static bool HasBatteries(StatusReport status) =>
        status.Batteries.Any(battery => battery.VoltageV is not null)
        || (status.Batteries.Count == 0 && status.OtherDevices.Any(device => device.IsBattery));

    private static (Step Step, string Why)? FindImpossible(Scenario scenario, SimulatedPlant plant)
    {
        bool closesAtStart = scenario.Settings.GetValueOrDefault(SettingTable.AutoOn) != 0;
        foreach (Step step in scenario.Steps)
        {
            closesAtStart &= step is not CommandStep;
            string? why = step switch
            {
                SetStep set when set.Change.Values.FirstOrDefault(each => each.Field.DiffersInRealTime).Field is { } field =>
                    $"{field.Name} needs a controller on the virtual clock.",
                SetStep set => set.Change.WhyNot(plant),
                ExpectStep expect when closesAtStart && expect.Conditions.Any(condition => condition.Key != "ready") =>
                    "Auto-On would need a new start of the controller. Give ON first.",
                _ => null,
            };
            if (why is not null)
            {
                return (step, why);
            }
        }

        return null;
    }

    private void Pause(TimeSpan giveUpAt, string problem)
    {
        stop.ThrowIfCancellationRequested();
        stop.WaitHandle.WaitOne(200);
        if (MonotonicClock.Now > giveUpAt)
        {
            throw new IOException(problem);
        }
    }

    private (ScenarioResult Result, TimeSpan LongestPause) Try(Scenario scenario)
    {
        Settings own = controller.Settings();
        var fit = new RigFit(controller.Installation(), own);
        BusAddress? charger = fit.SpeaksToCharger ? wiring.Charger : null;
        int[] known = [.. controller.Status()?.Batteries.Select(battery => battery.Node) ?? []];
        SimulationOptions bank = fit.BankFor(scenario.Plant, known);
        BusAddress[]? buses = wiring.Batteries(bank);
        string? misfit = fit.WhyNot(scenario.Plant, charger is not null) ?? bank.WhyNot("");
        if (misfit is not null || buses is null)
        {
            misfit ??= "its batteries need other buses than were given.";
            return (ScenarioResult.Of(scenario, Verdict.Skipped, null, misfit), default);
        }

        using var bench = new LiveBench(new LiveSimulation(bank, buses, charger, wiring.Folder), controller, own);
        bench.Plant.Random = new Random(seed);
        ((FileWiring)bench.Plant.Main.Lines!).UsedLines = fit.Lines;
        if (FindImpossible(scenario, bench.Plant) is var (step, why))
        {
            return (ScenarioResult.Of(scenario, Verdict.Skipped, step, why), default);
        }

        try
        {
            MakeReady(bench, mustScan: !fit.ListsBatteries && bank.NodeIds is null);
            ScenarioResult result = bench.Begin(scenario.Settings) is { Accepted: false } refusal
                ? ScenarioResult.Of(scenario, Verdict.Skipped, null, $"the controller refuses its settings. {refusal.Message}")
                : new ScenarioRunner(scenario, bench, stop).Run();
            return (result, bench.LongestPause);
        }
        finally
        {
            bench.End();
        }
    }

    /// <summary>Clears what the last scenario has left. A plant that begins with a fault goes on without being ready.</summary>
    private void MakeReady(LiveBench bench, bool mustScan)
    {
        controller.Give(Command.Off);
        bench.Wait(TimeSpan.FromSeconds(1.5));
        if (mustScan)
        {
            controller.Give(Command.Scan);
        }

        TimeSpan giveUpAt = MonotonicClock.Now + TimeToGetReady;
        controller.SetHeater(HeaterControl.Off);
        for (TimeSpan resetAt = default; MonotonicClock.Now < giveUpAt; bench.Wait(TimeSpan.FromSeconds(0.3)))
        {
            stop.ThrowIfCancellationRequested();
            StatusReport? status = controller.Status();
            if (resetAt != default && status is not null && IsReady(status))
            {
                return;
            }

            bool needsReset = resetAt == default || status is { Alarms.Count: > 0 } or { Substrings: not null };
            if (needsReset && MonotonicClock.Now >= resetAt)
            {
                Reset(status);
                resetAt = MonotonicClock.Now + TimeSpan.FromSeconds(6);
                bench.Wait(TimeSpan.FromSeconds(status?.Substrings is null ? 0 : 2));
            }
        }

        static bool IsReady(StatusReport status) =>
            status.Substrings?.Strings.All(each => each is { Refusal: null, State: "disconnected" }) ?? status.Ready;
    }

    private void Reset(StatusReport? status)
    {
        foreach (StringRow each in status?.Substrings?.Strings ?? [])
        {
            controller.Give(Command.Reset, each.Node);
        }

        controller.Give(Command.Reset);
    }
}
