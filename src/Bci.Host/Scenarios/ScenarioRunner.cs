using Bci.Core.Switching;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Scenarios.Rules;

namespace Bci.Host.Scenarios;

/// <summary>Plays one scenario on a bench, and watches the rules meanwhile. It ends at the first thing that is wrong.</summary>
internal sealed class ScenarioRunner
{
    private readonly Scenario _scenario;
    private readonly IBench _bench;
    private readonly CancellationToken _stop;
    private readonly RuleBook _rules;

    public ScenarioRunner(Scenario scenario, IBench bench, CancellationToken stop)
    {
        _scenario = scenario;
        _bench = bench;
        _stop = stop;
        _rules = new RuleBook(bench.Plant, bench.Groups, () => bench.Settings, bench.Lag);
        _rules.NoteSettings(scenario.Settings.Keys);
    }

    private TimeSpan Now => _bench.Plant.Clock.Now;

    public ScenarioResult Run()
    {
        TimeSpan start = Now;
        ScenarioResult result = ScenarioResult.Of(_scenario, Verdict.Passed);
        foreach (Step step in _scenario.Steps)
        {
            string? failure = Do(step);
            if ((_rules.Breach ?? failure) is { } message)
            {
                result = ScenarioResult.Of(_scenario, Verdict.Failed, step, message) with { Events = [.. _bench.Events] };
                break;
            }
        }

        return result with { SimulatedS = Math.Round((Now - start).TotalSeconds, 3) };
    }

    /// <summary>Returns why it has failed, or null.</summary>
    private string? Do(Step step)
    {
        switch (step)
        {
            case SetStep set:
                set.Change.ApplyTo(_bench.Plant);
                return null;
            case WaitStep wait:
                return Expect(new ExpectStep([], wait.Duration, MustLast: true));
            case ExpectStep expect:
                return Expect(expect);
            default:
                return Request((RequestStep)step);
        }
    }

    private string? Request(RequestStep step)
    {
        StatusReport? before = Look().Status;
        Command? command = step is CommandStep { String: null } given ? given.Command : null;
        _rules.NoteSettings((step as SettingsStep)?.Changes.Keys ?? []);
        _rules.NoteGiving(command);
        Answer answer = _bench.Send(step);
        _rules.NoteAnswer(command, answer.Accepted, wasReady: before?.Ready == true && Look().Status?.Ready == true);

        string seen = answer.Accepted ? "it was accepted." : $"it was refused with {answer.Reason}: {answer.Message}";
        return step.Refusal switch
        {
            _ when step.TakesAnyAnswer => null,
            null => answer.Accepted ? null : $"expected it to be accepted, but {seen}",
            RequestStep.AnyReason => answer.Accepted ? $"expected it to be refused, but {seen}" : null,
            var reason => answer.Reason == reason ? null : $"expected it to be refused with {reason}, but {seen}",
        };
    }

    private string? Expect(ExpectStep step)
    {
        TimeSpan start = Now;
        TimeSpan end = start + step.Duration;
        while (_rules.Breach is null)
        {
            bool isLastLook = Now >= end;
            Observation seen = Look();
            Condition[] unmet = [.. step.Conditions.Where(condition => !condition.Holds(seen))];

            // A controller that stands still shows nothing, and so nothing wrong either.
            bool isBroken = unmet.Any(condition => isLastLook || condition.Read(seen) is not null);
            if (step.MustLast ? isBroken : isLastLook && unmet is not [])
            {
                return Describe(step, unmet, seen, Now - start);
            }

            if (isLastLook || (!step.MustLast && unmet is []))
            {
                break;
            }

            _stop.ThrowIfCancellationRequested();
            _bench.RunToward(end);
        }

        return null;
    }

    private static string Describe(ExpectStep step, Condition[] unmet, Observation seen, TimeSpan elapsed)
    {
        string wanted = string.Join(" and ", unmet.Select(condition => $"{condition}"));
        string found = string.Join(" and ", unmet.Select(condition => condition.Describe(seen)).Distinct());
        return step.MustLast
            ? $"expected {wanted} for {step.Duration.TotalSeconds} s, but saw {found} after {elapsed.TotalSeconds:0.##} s."
            : $"expected {wanted} within {step.Duration.TotalSeconds} s, but saw {found}.";
    }

    private Observation Look()
    {
        StatusReport? status = _bench.ReadStatus();
        if (status is not null)
        {
            _rules.CheckStatus(status);
        }

        return new Observation(status, () => PlantTruth.Of(_bench.Plant));
    }
}
