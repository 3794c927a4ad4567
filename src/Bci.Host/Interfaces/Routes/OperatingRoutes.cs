using Bci.Core.Heating;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Gateway.Control;
using Bci.Gateway.Wires;
using Bci.Host.Control;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Interfaces.Web;
using Bci.Host.Messages;
using Microsoft.AspNetCore.Http;

namespace Bci.Host.Interfaces.Routes;

/// <summary>The routes that show and switch the bank.</summary>
internal sealed class OperatingRoutes(RunningBank bank)
{
    public Route[] All =>
        [
            Route.Get(
                "status",
                "The state, the alarms and each battery. What is not known is null.",
                ReportJson.Default.StatusReport,
                _ => bank.StatusAsync()),
            StatusFeed.Route,
            Route.Change(
                "POST",
                "commands",
                "Gives on, off, stop, wake, precharge, reset or scan.",
                ReportJson.Default.CommandRequest,
                """{"command": "on"}""",
                ReportJson.Default.Answer,
                CommandAsync),
            Route.Change(
                "POST",
                "heater",
                "Sets the heaters to on, off or disabled.",
                ReportJson.Default.HeaterRequest,
                """{"control": "on"}""",
                ReportJson.Default.Answer,
                HeaterAsync),
            Route.Get(
                "strings",
                "A main controller's substrings, each with the reason why it may not connect.",
                ReportJson.Default.StringsReport,
                StringsAsync),
            Route.Change(
                "POST",
                "strings/{node}",
                "Asks a substring to connect, disconnect or reset.",
                ReportJson.Default.CommandRequest,
                """{"command": "connect"}""",
                ReportJson.Default.Answer,
                RequestStringAsync),
            Route.Get(
                "about",
                "The version, the clock, and what the configuration file has wired.",
                ReportJson.Default.AboutReport,
                _ => Task.FromResult(About)),
        ];

    private AboutReport About =>
        new(ProductInfo.Version, DateTimeOffset.UtcNow, bank.Configuration.Describe(), bank.IsSimulated);

    private async Task<Answer> CommandAsync(CommandRequest body, Request request)
    {
        Command command = Route.OneOf<Command>("command", body.Command);
        if (command == Command.Scan)
        {
            await bank.Control.AwaitOpeningAsync();
        }

        return await CarryOutAsync((controller, now) => controller.Execute(command, request.Source, now));
    }

    private Task<Answer> HeaterAsync(HeaterRequest body, Request request)
    {
        HeaterControl control = Route.OneOf<HeaterControl>("control", body.Control);
        return CarryOutAsync((controller, now) => controller.SetHeater(control, request.Source, now));
    }

    private async Task<StringsReport> StringsAsync(Request request) =>
        StringsReport.Of(await bank.Control.TakeSnapshotAsync(), bank.Messages)
        ?? throw HttpFailure.Conflict(
            "not_a_controller",
            "This controller has no substrings, since its control.mode is not \"controller\".");

    private async Task<Answer> RequestStringAsync(CommandRequest body, Request request)
    {
        List<string> nodes = [.. (await StringsAsync(request)).Strings.Select(each => $"{each.Node}")];
        int index = nodes.IndexOf(Route.SubjectOf(request));
        if (index < 0)
        {
            throw new HttpFailure(
                StatusCodes.Status404NotFound,
                "no_such_string",
                $"There is no such string. The strings are {string.Join(", ", nodes)}.");
        }

        if (!MessageText.StringCommands.TryGetValue(body.Command ?? "", out Command command))
        {
            throw HttpFailure.BadRequest("command must be connect, disconnect or reset.");
        }

        return await CarryOutAsync((controller, now) => controller.RequestString(index, command, request.Source, now));
    }

    private async Task<Answer> CarryOutAsync(Func<Controller, TimeSpan, CommandResult> command)
    {
        CommandResult result = await bank.AfterStoringAsync(bank.Control.AskAsync(command));
        if (!result.IsAccepted)
        {
            throw HttpFailure.Conflict(
                Names.SnakeCase(result.Refusal),
                bank.Messages.Describe(result),
                result.NodeId is 0 ? null : result.NodeId);
        }

        return Answer.Done();
    }
}
