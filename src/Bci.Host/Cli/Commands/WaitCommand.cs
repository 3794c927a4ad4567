using System.CommandLine;
using Bci.CanOpen.Links;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Gateway.Service;
using Bci.Host.Cli.Framework;
using Bci.Host.Cli.Remote;
using Bci.Host.Interfaces.Reports;
using BankCommand = Bci.Core.Switching.Command;
using Command = System.CommandLine.Command;

namespace Bci.Host.Cli.Commands;

/// <summary>
/// bci wait, and --wait. They only look: no command is ever repeated, since a person may have given OFF meanwhile.
/// </summary>
internal static class WaitCommand
{
    /// <summary>The default is longer than the longest pre-charge, and than a wake.</summary>
    public static readonly Option<double> Timeout = Options.Number("--timeout", "How long to wait, in s.", 0, 86_400, 70);

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    /// <summary>An auxiliary contact may disagree for 200 ms before that is an alarm.</summary>
    private static readonly TimeSpan TimeToNoticeWeld = TimeSpan.FromMilliseconds(400);

    public static Command Build()
    {
        Option<string> state = new Option<string>("--state") { Description = "Until the bank is in this state." }
            .AcceptOnlyFromAmong(Names.All<BankState>());
        var ready = new Option<bool>("--ready") { Description = "Until ON would be accepted." };
        return OperatingCommands.Define(
            "wait",
            "Wait for a state, or until ON would be accepted. It exits 0 once that is so, and else 1 with the reason.",
            "bci wait --state on --timeout 10",
            [state, ready, Timeout],
            (client, parsed, terminal) =>
                UntilAsync(GoalOf(parsed.GetValue(state), parsed.GetValue(ready)), client, parsed, terminal));
    }

    /// <summary>Waits for what a command leads to, once it has been accepted.</summary>
    public static Task AfterAsync(BankCommand command, ControllerClient client, ParseResult parsed, Terminal terminal)
    {
        Goal goal = command switch
        {
            BankCommand.On => new("connected", status => StateOf(status).IsConnected && IsSettled(status), HasOpened),
            BankCommand.Wake => new("on", status => IsIn(status, BankState.On) && IsAwake(status), HasOpened),
            BankCommand.Precharge => new("pre-charging", status => IsIn(status, BankState.Precharge), HasOpened),
            _ => Opened("open", status => HasOpened(status) && IsSettled(status)),
        };
        return UntilAsync(goal, client, parsed, terminal);
    }

    private static Goal GoalOf(string? stateName, bool wantsReady)
    {
        BankState? state = Names.Parse<BankState>(stateName);
        if (state is null && !wantsReady)
        {
            throw new UsageException("Say what to wait for: --state on, for example, or --ready.");
        }

        string name = state is null ? "ready" : $"{stateName}{(wantsReady ? " and ready" : "")}";
        return state is BankState.Off or BankState.Shutdown ? Opened(name, IsReached) : new(name, IsReached);

        bool IsReached(StatusReport status) => (state is null || IsIn(status, state.Value)) && (status.Ready || !wantsReady);
    }

    /// <summary>A script may go on to let somebody touch the DC bus, so a weld must have had time to show.</summary>
    private static Goal Opened(string name, Func<StatusReport, bool> isReached) =>
        new(name, status => isReached(status) && !status.MayBeStuck, status => status.MayBeStuck)
        {
            HoldsFor = TimeToNoticeWeld,
        };

    private static BankState StateOf(StatusReport status) => Names.Parse<BankState>(status.State) ?? BankState.Alarm;

    private static bool HasOpened(StatusReport status) => !StateOf(status).IsLive;

    private static bool IsAwake(StatusReport status) => status.LimitedBy?.Discharge.Code != "waking";

    private static bool IsIn(StatusReport status, BankState state) => StateOf(status) == state && IsSettled(status);

    /// <summary>The contactors follow a state a moment later, and a script's next line counts on them.</summary>
    private static bool IsSettled(StatusReport status) =>
        StateOf(status) switch
        {
            BankState.Precharge => true,
            { IsConnected: true } => !status.Contactors.Precharge,
            _ => status.Contactors is { MainHigh: false, MainLow: false, Precharge: false },
        };

    private static async Task UntilAsync(Goal goal, ControllerClient client, ParseResult parsed, Terminal terminal)
    {
        double seconds = parsed.GetValue(Timeout);
        TimeSpan deadline = MonotonicClock.Now + TimeSpan.FromSeconds(seconds);
        TimeSpan? reachedAt = null;
        while (true)
        {
            // The last look is not cut short, so that a time-out of 0 s still gives one.
            TimeSpan patience = TimeSpan.FromSeconds(3) + TimeSpan.FromTicks(Math.Max(0, (deadline - MonotonicClock.Now).Ticks));
            (StatusReport? status, string? whyNone) = await LookAsync(client, patience);
            reachedAt = status is not null && goal.IsReached(status) ? reachedAt ?? MonotonicClock.Now : null;
            if (MonotonicClock.Now - reachedAt >= goal.HoldsFor)
            {
                terminal.Report(Answer.Done($"The bank is {goal.Name}."));
                return;
            }

            bool hasFailed = status is not null && goal.HasFailed?.Invoke(status) == true;
            if (hasFailed || (reachedAt is null && MonotonicClock.Now >= deadline))
            {
                string outcome = hasFailed ? $"The bank is not {goal.Name}." : $"The bank is not {goal.Name} after {seconds} s.";
                Answer answer =
                    status is null ? new(false, "no_controller", null, $"{outcome} {whyNone}") : Explain(outcome, status);
                terminal.Report(answer, ReportJson.Default.Answer, _ => { });
                throw new IOException(answer.Message);
            }

            await client.PauseAsync(Interval);
        }
    }

    private static async Task<(StatusReport?, string?)> LookAsync(ControllerClient client, TimeSpan patience)
    {
        try
        {
            return await client.TryStatusAsync().WaitAsync(patience);
        }
        catch (TimeoutException)
        {
            return (null, "The controller does not answer.");
        }
    }

    private static Answer Explain(string outcome, StatusReport status)
    {
        (string code, int? nodeId, string message) = status switch
        {
            { Alarms: [var alarm, ..] } => (alarm.Code, alarm.Node, alarm.Message),
            { NotReady: { } obstacle } => (obstacle.Reason, obstacle.Node, obstacle.Message),
            _ => ("other_state", null, status.Reason),
        };
        return new(Accepted: false, code, nodeId, $"{outcome} Its state is {status.State}. {message}");
    }

    /// <param name="Name">To follow "The bank is".</param>
    /// <param name="IsReached">Ends the wait well.</param>
    /// <param name="HasFailed">Ends it early.</param>
    private sealed record Goal(string Name, Func<StatusReport, bool> IsReached, Func<StatusReport, bool>? HasFailed = null)
    {
        /// <summary>How long it must stay reached.</summary>
        public TimeSpan HoldsFor { get; init; }
    }
}
