using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Bci.Core.Text;
using Bci.Gateway.Service;
using Bci.Gateway.Setup;
using Bci.Host.Cli.Framework;
using Bci.Host.Configuration;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Cli.Remote;

/// <summary>A running controller, reached over HTTP or CANopen.</summary>
internal sealed class ControllerClient(Responder respond, Terminal terminal, CancellationToken stop)
{
    private static readonly Option<Uri> Url = new("--url")
    {
        Description = $"The controller. The default is http://{HttpOptions.DefaultListen}.",
        HelpName = "URL",
        CustomParser = Options.With(ParseUrl),
    };

    private static readonly Option<string> Token = new("--token")
    {
        Description = "The token, where the controller needs one. BCI_TOKEN keeps it off the command line.",
        HelpName = "TOKEN",
    };
    private static readonly BusOptions Bus = new(isRequired: false);

    public static Symbol[] Symbols => [Url, Token, .. Bus.Symbols, Options.Json];

    public static async Task UseAsync(
        ParseResult parsed,
        Terminal terminal,
        Func<ControllerClient, Task> use,
        CancellationToken stop)
    {
        if (parsed.GetValue(Bus.Address) is null ? parsed.GetValue(Bus.Node) is not null : parsed.GetValue(Url) is not null)
        {
            throw new UsageException("Give either --url, or --bus with the controller's --node.");
        }

        await using BusLink? bus = parsed.GetValue(Bus.Address) is null ? null : await Bus.OpenAsync(parsed, stop);
        Uri url = parsed.GetValue(Url) ?? new($"http://{HttpOptions.DefaultListen}");
        string? token = parsed.GetValue(Token) ?? Environment.GetEnvironmentVariable("BCI_TOKEN");
        using var http = new HttpLink(url, token, stop);
        try
        {
            await use(new ControllerClient(bus is null ? http.AnswerAsync : bus.AnswerAsync, terminal, stop));
        }
        catch (JsonException)
        {
            throw new IOException($"What answers is not a bci controller. Check {(bus is null ? "--url" : "--node")}.");
        }
    }

    /// <summary>Ctrl-C ends it.</summary>
    public Task PauseAsync(TimeSpan duration) => Task.Delay(duration, stop);

    public Task<StatusReport> StatusAsync() => SendAsync(Request.Get("status"), ReportJson.Default.StatusReport);

    /// <summary>Null on a bus that has no controller.</summary>
    public async Task<StatusReport?> StatusIfAnyAsync()
    {
        Reply reply = await respond(Request.Get("status"));
        return reply.Failure?.Reason == HttpFailure.NoController ? null : Checked(reply).Read(ReportJson.Default.StatusReport);
    }

    public Task<DevicesReport> DevicesAsync() => SendAsync(Request.Get("devices"), ReportJson.Default.DevicesReport);

    /// <summary>A controller of version 0.1.0 has none to give.</summary>
    public async Task<ScanAdvice> ScanAdviceAsync()
    {
        Reply reply = await respond(Request.Get("devices/advice"));
        return reply.Failure is null ? reply.Read(ReportJson.Default.ScanAdvice) : new ScanAdvice([], []);
    }

    public Task<Answer> CommandAsync(Core.Switching.Command command) =>
        PostAsync("commands", new CommandRequest(Names.SnakeCase(command)), ReportJson.Default.CommandRequest);

    public Task<Answer> SetHeaterAsync(string control) =>
        PostAsync("heater", new HeaterRequest(control), ReportJson.Default.HeaterRequest);

    public Task<StringsReport> StringsAsync() => SendAsync(Request.Get("strings"), ReportJson.Default.StringsReport);

    public Task<Answer> RequestStringAsync(int node, string verb) =>
        PostAsync($"strings/{node}", new CommandRequest(verb), ReportJson.Default.CommandRequest);

    public Task<Answer> RenumberAsync(int oldId, int newId) =>
        PostAsync($"batteries/{oldId}/renumber", new RenumberRequest(newId), ReportJson.Default.RenumberRequest);

    /// <summary>A parameter that is null is left out.</summary>
    public Task<T> GetAsync<T>(string path, JsonTypeInfo<T> type, params (string Name, object? Value)[] parameters)
    {
        IEnumerable<string> given =
            from parameter in parameters
            where parameter.Value is not null
            select $"{parameter.Name}={Uri.EscapeDataString($"{parameter.Value}")}";
        return SendAsync(Request.Get($"{path}?{string.Join('&', given)}".TrimEnd('?')), type);
    }

    public async Task<byte[]> RecordingAsync(string name) =>
        Checked(await respond(Request.Get($"recordings/{Uri.EscapeDataString(name)}"))).Body;

    /// <summary>For a wait: a controller that does not answer may be about to. A wrong token will stay wrong.</summary>
    public async Task<(StatusReport? Status, string? WhyNot)> TryStatusAsync()
    {
        Reply reply;
        try
        {
            reply = await respond(Request.Get("status"));
        }
        catch (IOException absent)
        {
            return (null, absent.Message);
        }

        bool isAway = reply.Status == 503 || reply.Failure?.Reason == HttpFailure.NoController;
        return isAway ? (null, reply.Failure!.Message) : (Checked(reply).Read(ReportJson.Default.StatusReport), null);
    }

    public Task<List<SettingReport>> SettingsAsync() => SendAsync(Request.Get("settings"), ReportJson.Default.ListSettingReport);

    public Task<List<SettingReport>> ChangeSettingsAsync(Dictionary<string, string?> changes) =>
        SendAsync(
            Request.Json("PATCH", "settings", changes, ReportJson.Default.DictionaryStringString!),
            ReportJson.Default.ListSettingReport);

    public async Task<byte[]> BackUpAsync() => Checked(await respond(Request.Get("backup"))).Body;

    public Task<List<SettingReport>> RestoreAsync(byte[] file) =>
        SendAsync(new Request("PUT", "backup", file), ReportJson.Default.ListSettingReport);

    private Task<Answer> PostAsync<T>(string path, T body, JsonTypeInfo<T> type) =>
        SendAsync(Request.Json("POST", path, body, type), ReportJson.Default.Answer);

    private async Task<T> SendAsync<T>(Request request, JsonTypeInfo<T> type) => Checked(await respond(request)).Read(type);

    private Reply Checked(Reply reply)
    {
        if (reply.Failure is not { } answer)
        {
            return reply;
        }

        terminal.Report(answer, ReportJson.Default.Answer, _ => { });
        throw reply.Status switch
        {
            400 => new UsageException(answer.Message),
            503 => new IOException(answer.Message),
            _ => new IOException($"Refused: {answer.Message}"),
        };
    }

    private static Uri ParseUrl(string text)
    {
        string withScheme = text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}";
        if (Uri.TryCreate(withScheme, UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https")
        {
            return url;
        }

        throw new FormatException($"'{text}' is not a URL. Write it like http://{HttpOptions.DefaultListen}.");
    }
}
