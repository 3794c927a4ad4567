using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Bci.Host;

/// <summary>The routes under /api/v1.</summary>
internal sealed class Api(Daemon daemon, History history)
{
    public const int MostEventsAtOnce = 1000;

    public void Map(IEndpointRouteBuilder routes)
    {
        RouteGroupBuilder api = routes.MapGroup("/api/v1");
        api.MapGet("/status", Json(StatusAsync, ReportJson.Default.StatusReport));
        api.MapPost("/commands", Json(CommandAsync, ReportJson.Default.Answer));
        api.MapPost("/heater", Json(HeaterAsync, ReportJson.Default.Answer));
        api.MapGet("/strings", Json(StringsAsync, ReportJson.Default.StringsReport));
        api.MapPost("/strings/{node}", Json(RequestStringAsync, ReportJson.Default.Answer));
        api.MapGet("/events", Json(EventsAsync, ReportJson.Default.ListEventReport));
        api.MapGet("/settings", Json(_ => Task.FromResult(SettingReport.Of(daemon.Office.Settings.Current)), ReportJson.Default.ListSettingReport));
        api.MapMethods("/settings", [HttpMethods.Patch], Json(ChangeSettingsAsync, ReportJson.Default.ListSettingReport));
        api.MapGet("/history", Json(HistoryAsync, ReportJson.Default.ListHistoryPoint));
        api.MapGet("/recordings", Json(RecordingsAsync, ReportJson.Default.ListRecordingReport));
        api.MapGet("/recordings/{name}", SendRecordingAsync);
    }

    private static RequestDelegate Json<T>(Func<HttpRequest, Task<T>> answer, JsonTypeInfo<T> type) =>
        async context => await context.Response.WriteAsJsonAsync(await answer(context.Request), type);

    private static async Task<T> ReadBodyAsync<T>(HttpRequest request, JsonTypeInfo<T> type, string example)
    {
        try
        {
            return await JsonSerializer.DeserializeAsync(request.Body, type) ?? throw new JsonException();
        }
        catch (JsonException)
        {
            throw HttpFailure.BadRequest($"The body must be JSON in UTF-8, such as {example}.");
        }
    }

    private static T OneOf<T>(string field, string? name)
        where T : struct, Enum => Names.Parse<T>(name) ?? throw HttpFailure.BadRequest($"{field} must be one of {string.Join(", ", Enum.GetValues<T>().Select(Names.SnakeCase))}.");

    private static long? Whole(HttpRequest request, string name, long min, long max) => !request.Query.ContainsKey(name) ? null
        : long.TryParse(request.Query[name], out long value) && value >= min && value <= max ? value
        : throw HttpFailure.BadRequest($"{name} must be a whole number from {min} to {max}.");

    private async Task<StatusReport> StatusAsync(HttpRequest request) =>
        StatusReport.Of(await daemon.AfterStoringAsync(daemon.Control.TakeSnapshotAsync()), daemon.Control.Ports, daemon.Wording);

    private async Task<Answer> CommandAsync(HttpRequest request)
    {
        CommandRequest body = await ReadBodyAsync(request, ReportJson.Default.CommandRequest, """{"command": "on"}""");
        Command command = OneOf<Command>("command", body.Command);
        return await CarryOutAsync((controller, now) => controller.Execute(command, Source.Http, now));
    }

    private async Task<Answer> HeaterAsync(HttpRequest request)
    {
        HeaterRequest body = await ReadBodyAsync(request, ReportJson.Default.HeaterRequest, """{"control": "on"}""");
        HeaterControl control = OneOf<HeaterControl>("control", body.Control);
        return await CarryOutAsync((controller, now) => controller.SetHeater(control, Source.Http, now));
    }

    private async Task<StringsReport> StringsAsync(HttpRequest request) => StringsReport.Of(await daemon.Control.TakeSnapshotAsync(), daemon.Wording)
        ?? throw new HttpFailure(StatusCodes.Status409Conflict, "not_a_controller", "This BCI has no strings, since its control.mode is not \"controller\".");

    private async Task<Answer> RequestStringAsync(HttpRequest request)
    {
        string? command = (await ReadBodyAsync(request, ReportJson.Default.CommandRequest, """{"command": "connect"}""")).Command;
        List<string> nodes = [.. (await StringsAsync(request)).Strings.Select(each => $"{each.Node}")];
        int index = nodes.IndexOf($"{request.RouteValues["node"]}");
        return index < 0 ? throw new HttpFailure(StatusCodes.Status404NotFound, "no_such_string", $"There is no such string. The strings are {string.Join(", ", nodes)}.")
            : command is not ("connect" or "disconnect") ? throw HttpFailure.BadRequest("command must be connect or disconnect.")
            : await CarryOutAsync((controller, now) => controller.RequestString(index, command == "connect", Source.Http, now));
    }

    private async Task<Answer> CarryOutAsync(Func<Controller, TimeSpan, Verdict> command)
    {
        Verdict verdict = await daemon.AfterStoringAsync(daemon.Control.AskAsync(command));
        return verdict.IsAccepted
            ? new Answer(Accepted: true, null, null, daemon.Wording.Describe(verdict))
            : throw new HttpFailure(StatusCodes.Status409Conflict, Names.SnakeCase(verdict.Refusal), daemon.Wording.Describe(verdict), verdict.NodeId is 0 ? null : verdict.NodeId);
    }

    private Task<List<EventReport>> EventsAsync(HttpRequest request)
    {
        int limit = (int)(Whole(request, "limit", 1, MostEventsAtOnce) ?? 100);
        long? after = Whole(request, "after", 0, long.MaxValue);
        return daemon.Office.Journal.AskAsync(ledger => ledger.ReadEvents(after ?? ledger.NewestEvent - limit, limit).ConvertAll(EventReport.Of));
    }

    private async Task<List<SettingReport>> ChangeSettingsAsync(HttpRequest request)
    {
        Dictionary<Setting, double?> changes = [];
        foreach ((string key, JsonElement value) in await ReadBodyAsync(request, ReportJson.Default.DictionaryStringJsonElement, """{"precharge.duration_s": 5}"""))
        {
            Setting setting = SettingTable.Find(key) ?? throw HttpFailure.BadRequest(
                $"{key} is not a setting that can change while running. The nearest is {Names.Nearest(key, SettingTable.All.Select(known => known.Key))}.");
            double? number = value.ValueKind == JsonValueKind.Null ? null
                : setting.Parse(value.ToString()) ?? throw HttpFailure.BadRequest($"{setting.Key} must be {setting.Expectation}, not {value}.");
            if (!changes.TryAdd(setting, number))
            {
                throw HttpFailure.BadRequest($"{setting.Key} is given twice.");
            }
        }

        SettingsOutcome outcome = await daemon.Office.Settings.ChangeAsync(changes, Source.Http);
        return outcome.Code switch
        {
            SdoAbortCode.None => SettingReport.Of(daemon.Office.Settings.Current),
            SdoAbortCode.IncompatibleParameters => throw HttpFailure.BadRequest(outcome.Message),
            SdoAbortCode.DeviceState => throw new HttpFailure(StatusCodes.Status409Conflict, Names.SnakeCase(Refusal.ContactorsClosed), outcome.Message),
            _ => throw new IOException(outcome.Message),
        };
    }

    private Task<List<HistoryPoint>> HistoryAsync(HttpRequest request) => history.ReadAsync(
        TimeSpan.FromSeconds(Whole(request, "seconds", 10, LogTables.HistoryDays * 86_400) ?? 3600), (int)(Whole(request, "points", 1, 5000) ?? 500));

    private Task<List<RecordingReport>> RecordingsAsync(HttpRequest request) =>
        Task.FromResult<List<RecordingReport>>([.. daemon.Recorder.Recordings.Select(file => new RecordingReport(file.Name, file.LastWriteTimeUtc, file.Length))]);

    private Task SendRecordingAsync(HttpContext context)
    {
        FileInfo recording = Array.Find(daemon.Recorder.Recordings, file => file.Name.Equals(context.GetRouteValue("name")))
            ?? throw new HttpFailure(StatusCodes.Status404NotFound, "no_such_recording", "There is no such recording. GET /api/v1/recordings lists them.");
        context.Response.ContentType = "text/plain";
        return context.Response.SendFileAsync(recording.FullName);
    }
}
