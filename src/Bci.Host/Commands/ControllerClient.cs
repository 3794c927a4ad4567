using System.CommandLine;
using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Bci.Host;

/// <summary>A running controller, reached over HTTP.</summary>
internal sealed class ControllerClient : IDisposable
{
    private static readonly Option<Uri> Url = new("--url")
    {
        Description = "The controller.",
        HelpName = "URL",
        DefaultValueFactory = _ => new Uri($"http://{HttpOptions.DefaultListen}"),
        CustomParser = Options.With(text => Uri.TryCreate(text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}", UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https"
            ? url
            : throw new FormatException($"'{text}' is not a URL. Write it like http://{HttpOptions.DefaultListen}.")),
    };

    private static readonly Option<string> Token = new("--token") { Description = "The token, where the controller needs one. BCI_TOKEN keeps it off the command line.", HelpName = "TOKEN" };

    private readonly HttpClient _http;
    private readonly Terminal _terminal;
    private readonly CancellationToken _stop;

    public ControllerClient(ParseResult parsed, Terminal terminal, CancellationToken stop)
    {
        (_terminal, _stop) = (terminal, stop);
        _http = new HttpClient(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false })
        {
            BaseAddress = new Uri($"{parsed.GetRequiredValue(Url).AbsoluteUri.TrimEnd('/')}/api/v1/"),
            Timeout = TimeSpan.FromSeconds(15),
            MaxResponseContentBufferSize = 16 << 20,
        };
        if ((parsed.GetValue(Token) ?? Environment.GetEnvironmentVariable("BCI_TOKEN")) is [_, ..] token)
        {
            _http.DefaultRequestHeaders.TryAddWithoutValidation("Authorization", $"Bearer {token.Trim()}");
        }
    }

    public static Symbol[] Symbols => [Url, Token, Options.Json];

    public Task<StatusReport> StatusAsync() => SendAsync(HttpMethod.Get, "status", null, ReportJson.Default.StatusReport);

    public Task<Answer> CommandAsync(Core.Command command) =>
        SendAsync(HttpMethod.Post, "commands", JsonContent.Create(new CommandRequest(Names.SnakeCase(command)), ReportJson.Default.CommandRequest), ReportJson.Default.Answer);

    public Task<Answer> SetHeaterAsync(string control) =>
        SendAsync(HttpMethod.Post, "heater", JsonContent.Create(new HeaterRequest(control), ReportJson.Default.HeaterRequest), ReportJson.Default.Answer);

    public Task<StringsReport> StringsAsync() => SendAsync(HttpMethod.Get, "strings", null, ReportJson.Default.StringsReport);

    public Task<Answer> RequestStringAsync(int node, string verb) =>
        SendAsync(HttpMethod.Post, $"strings/{node}", JsonContent.Create(new CommandRequest(verb), ReportJson.Default.CommandRequest), ReportJson.Default.Answer);

    public Task<List<EventReport>> EventsAsync(int limit, long? after) =>
        SendAsync(HttpMethod.Get, $"events?limit={limit}{(after is null ? "" : $"&after={after}")}", null, ReportJson.Default.ListEventReport);

    public Task<List<SettingReport>> SettingsAsync() => SendAsync(HttpMethod.Get, "settings", null, ReportJson.Default.ListSettingReport);

    public Task<List<SettingReport>> ChangeSettingsAsync(Dictionary<string, string?> changes) =>
        SendAsync(HttpMethod.Patch, "settings", JsonContent.Create(changes, ReportJson.Default.DictionaryStringString!), ReportJson.Default.ListSettingReport);

    public void Dispose() => _http.Dispose();

    /// <summary>Never repeats a request: a command may have taken effect.</summary>
    private async Task<T> SendAsync<T>(HttpMethod method, string route, HttpContent? body, JsonTypeInfo<T> type)
    {
        string controller = _http.BaseAddress!.GetLeftPart(UriPartial.Authority);
        try
        {
            using var request = new HttpRequestMessage(method, route) { Content = body };
            using HttpResponseMessage response = await _http.SendAsync(request, _stop);
            if (response.IsSuccessStatusCode)
            {
                return await response.Content.ReadFromJsonAsync(type, _stop) ?? throw new JsonException();
            }

            Answer answer = await response.Content.ReadFromJsonAsync(ReportJson.Default.Answer, _stop) ?? throw new JsonException();
            _terminal.Report(answer, ReportJson.Default.Answer, _ => { });
            throw response.StatusCode == HttpStatusCode.BadRequest ? new UsageException(answer.Message) : new IOException($"Refused: {answer.Message}");
        }
        catch (JsonException)
        {
            throw new IOException($"What answers at {controller} is not a bci controller. Check --url.");
        }
        catch (Exception failure) when (failure is HttpRequestException or OperationCanceledException && !_stop.IsCancellationRequested)
        {
            throw new IOException($"No controller answers at {controller} ({failure.GetBaseException().Message.TrimEnd('.')}). Start 'bci run' or 'bci demo', or check --url.");
        }
    }
}
