using System.Text;
using System.Text.Json;

namespace Bci.Host;

internal sealed class SettingsRoutes(Daemon daemon)
{
    public Route[] All =>
    [
        Route.Get("settings", "Each setting with its value, origin, range and help.", ReportJson.Default.ListSettingReport, _ => Task.FromResult(SettingReport.Of(Current))),
        Route.Change("PATCH", "settings", "Changes settings, all or none. Null takes a stored value away.", ReportJson.Default.DictionaryStringJsonElement,
            """{"precharge.duration_s": 5}""", ReportJson.Default.ListSettingReport, (body, request) => ChangeAsync(Parse(body), request)),
        new("GET", "backup", "Every setting, as a TOML file.", _ => Task.FromResult(new Reply(200, Reply.TextType, Encoding.UTF8.GetBytes(SettingsBackup.Write(Current, ProfileName))))),
        new("PUT", "backup", "Restores every setting from such a file, all or none.", RestoreAsync) { Takes = typeof(string), Gives = typeof(List<SettingReport>) },
        Route.Get("layouts", "The layouts that the known batteries can have.", ReportJson.Default.ListLayoutReport, LayoutsAsync),
    ];

    private Settings Current => daemon.Office.Settings.Current;

    private string ProfileName => daemon.Configuration.Installation.Profile.Name;

    private static Dictionary<Setting, double?> Parse(Dictionary<string, JsonElement> body)
    {
        Dictionary<Setting, double?> changes = [];
        foreach ((string key, JsonElement value) in body)
        {
            Setting setting = SettingTable.Find(key) ?? throw HttpFailure.BadRequest(
                $"{key} is not a setting that can change while running. The nearest is {Names.Nearest(key, SettingTable.All.Select(known => known.Key))}. "
                + "Buses, modules, lines and the profile are set in the configuration file, and need a restart.");
            double? number = value.ValueKind == JsonValueKind.Null ? null
                : setting.Parse(value.ToString()) ?? throw HttpFailure.BadRequest($"{setting.Key} must be {setting.Expectation}, not {value}.");
            if (!changes.TryAdd(setting, number))
            {
                throw HttpFailure.BadRequest($"{setting.Key} is given twice.");
            }
        }

        return changes;
    }

    private async Task<Reply> RestoreAsync(Request request) =>
        Reply.Json(await ChangeAsync(SettingsBackup.ChangesToRestore(TextFile.Decode(request.Body), Current, ProfileName), request), ReportJson.Default.ListSettingReport);

    private async Task<List<SettingReport>> ChangeAsync(Dictionary<Setting, double?> changes, Request request)
    {
        SettingsOutcome outcome = await daemon.Office.Settings.ChangeAsync(changes, request.Source);
        return outcome.Code switch
        {
            SdoAbortCode.None => SettingReport.Of(Current),
            SdoAbortCode.IncompatibleParameters => throw HttpFailure.BadRequest(outcome.Message),
            SdoAbortCode.DeviceState => throw HttpFailure.Conflict(Names.SnakeCase(Refusal.ContactorsClosed), outcome.Message),
            _ => throw HttpFailure.Unavailable(outcome.Message),
        };
    }

    private async Task<List<LayoutReport>> LayoutsAsync(Request request)
    {
        Installation installation = daemon.Configuration.Installation;
        int count = installation.Mode == Mode.Controller ? 0 : (await daemon.Control.TakeSnapshotAsync()).Layout.NodeIds.Count;
        return [.. Enumerable.Range(1, count).Where(series => count % series == 0).Select(series => new LayoutReport(
            series, count / series, Math.Round(series * Current[SettingTable.NominalVoltage], 1),
            installation.Check(Current.With([new(SettingTable.Series, series), new(SettingTable.Parallel, count / series)])).FirstOrDefault()?.Message))];
    }
}
