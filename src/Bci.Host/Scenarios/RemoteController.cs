using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Bci.Core.Configuration;
using Bci.Core.Heating;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Messages;

namespace Bci.Host.Scenarios;

/// <summary>The controller under test, by its routes. Each call waits for its answer, and lets the plant run meanwhile.</summary>
internal sealed class RemoteController(Responder respond)
{
    /// <summary>Is called over and over during a wait.</summary>
    public Action Idle { get; set; } = Doze;

    public static void Doze() => Thread.Sleep(5);

    /// <summary>Null if it does not answer.</summary>
    public StatusReport? Status() => Get("status", ReportJson.Default.StatusReport);

    /// <exception cref="IOException">It does not answer.</exception>
    public Dictionary<string, string> Installation() => Need(Get("about", ReportJson.Default.AboutReport)).Installation;

    /// <exception cref="IOException">It does not answer.</exception>
    public Settings Settings()
    {
        Dictionary<Setting, double> others = [];
        Dictionary<Setting, double> stored = [];
        foreach (SettingReport each in Need(Get("settings", ReportJson.Default.ListSettingReport)))
        {
            if (SettingTable.Find(each.Key) is { } setting && setting.Parse($"{each.Value}") is { } value)
            {
                (each.Origin == Names.SnakeCase(SettingOrigin.Stored) ? stored : others)[setting] = value;
            }
        }

        return new Settings(new Dictionary<Setting, double>(), others, stored);
    }

    public DateTimeOffset Clock() => Need(Get("about", ReportJson.Default.AboutReport)).Time;

    public List<EventReport> Events(int count) => Get($"events?limit={count}", ReportJson.Default.ListEventReport) ?? [];

    public Answer Give(Command command) => Post("commands", Names.SnakeCase(command));

    public Answer Give(Command command, int stringNodeId) =>
        Post($"strings/{stringNodeId}", MessageText.StringCommands.First(known => known.Value == command).Key);

    public Answer SetHeater(HeaterControl control) =>
        Send(Request.Json("POST", "heater", new HeaterRequest(Names.SnakeCase(control)), ReportJson.Default.HeaterRequest));

    /// <param name="changes">Null takes a stored value away.</param>
    public Answer Change(IEnumerable<KeyValuePair<Setting, double?>> changes)
    {
        Dictionary<string, string?> body = changes.ToDictionary(
            change => change.Key.Key,
            change => change.Value is null ? null : change.Key.Format(change.Value));
        return body.Count == 0
            ? Answer.Done()
            : Send(Request.Json("PATCH", "settings", body, ReportJson.Default.DictionaryStringString!));
    }

    private static T Need<T>(T? answer) => answer ?? throw new IOException("The controller has stopped answering.");

    private Answer Post(string path, string command) =>
        Send(Request.Json("POST", path, new CommandRequest(command), ReportJson.Default.CommandRequest));

    private Answer Send(Request request) => Exchange(request).Failure ?? Answer.Done();

    private T? Get<T>(string target, JsonTypeInfo<T> type)
        where T : class
    {
        try
        {
            return Exchange(Request.Get(target)) is { IsDone: true } reply ? reply.Read(type) : null;
        }
        catch (JsonException)
        {
            throw new IOException("What answers is not a bci controller. Check --node.");
        }
    }

    private Reply Exchange(Request request)
    {
        Task<Reply> reply = Task.Run(() => respond(request));
        while (!reply.IsCompleted)
        {
            Idle();
        }

        return reply.GetAwaiter().GetResult();
    }
}
