using Microsoft.AspNetCore.Http;

namespace Bci.Host;

/// <summary>The routes that show and switch the bank.</summary>
internal sealed class OperatingRoutes(Daemon daemon)
{
    public Route[] All =>
    [
        Route.Get("status", "The state, the alarms and each battery. What is not known is null.", ReportJson.Default.StatusReport, _ => daemon.StatusAsync()),
        StatusFeed.Route,
        Route.Change("POST", "commands", "Gives on, off, precharge, reset or scan.", ReportJson.Default.CommandRequest, """{"command": "on"}""", ReportJson.Default.Answer, CommandAsync),
        Route.Change("POST", "heater", "Sets the heaters to on, off or disabled.", ReportJson.Default.HeaterRequest, """{"control": "on"}""", ReportJson.Default.Answer, HeaterAsync),
        Route.Get("strings", "A controller's strings, each with the reason why it may not connect.", ReportJson.Default.StringsReport, StringsAsync),
        Route.Change("POST", "strings/{node}", "Asks a string to connect or disconnect.", ReportJson.Default.CommandRequest, """{"command": "connect"}""", ReportJson.Default.Answer, RequestStringAsync),
        Route.Get("about", "The version, the clock, and what the configuration file has wired.", ReportJson.Default.AboutReport, _ =>
            Task.FromResult(new AboutReport(ControllerEds.SoftwareVersion, DateTimeOffset.UtcNow, daemon.Configuration.Describe(), daemon.Configuration.Simulation is not null))),
    ];

    private Task<Answer> CommandAsync(CommandRequest body, Request request)
    {
        Command command = Route.OneOf<Command>("command", body.Command);
        return CarryOutAsync((controller, now) => controller.Execute(command, request.Source, now));
    }

    private Task<Answer> HeaterAsync(HeaterRequest body, Request request)
    {
        HeaterControl control = Route.OneOf<HeaterControl>("control", body.Control);
        return CarryOutAsync((controller, now) => controller.SetHeater(control, request.Source, now));
    }

    private async Task<StringsReport> StringsAsync(Request request) => StringsReport.Of(await daemon.Control.TakeSnapshotAsync(), daemon.Wording)
        ?? throw HttpFailure.Conflict("not_a_controller", "This BCI has no strings, since its control.mode is not \"controller\".");

    private async Task<Answer> RequestStringAsync(CommandRequest body, Request request)
    {
        List<string> nodes = [.. (await StringsAsync(request)).Strings.Select(each => $"{each.Node}")];
        int index = nodes.IndexOf(Route.SubjectOf(request));
        return index < 0 ? throw new HttpFailure(StatusCodes.Status404NotFound, "no_such_string", $"There is no such string. The strings are {string.Join(", ", nodes)}.")
            : body.Command is not ("connect" or "disconnect") ? throw HttpFailure.BadRequest("command must be connect or disconnect.")
            : await CarryOutAsync((controller, now) => controller.RequestString(index, body.Command == "connect", request.Source, now));
    }

    private async Task<Answer> CarryOutAsync(Func<Controller, TimeSpan, Verdict> command)
    {
        Verdict verdict = await daemon.AfterStoringAsync(daemon.Control.AskAsync(command));
        return verdict.IsAccepted
            ? Answer.Done()
            : throw HttpFailure.Conflict(Names.SnakeCase(verdict.Refusal), daemon.Wording.Describe(verdict), verdict.NodeId is 0 ? null : verdict.NodeId);
    }
}
