using System.Text;
using System.Text.Json;
using Bci.CanOpen;
using Bci.CanOpen.Text;
using Bci.Core.Configuration;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Gateway.Setup;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Storage;

namespace Bci.Host.Interfaces.Routes;

internal sealed class SettingsRoutes(RunningBank bank)
{
    public Route[] All =>
        [
            Route.Get(
                "settings",
                "Each setting with its value, origin, range and help.",
                ReportJson.Default.ListSettingReport,
                _ => Task.FromResult(Report)),
            Route.Change(
                "PATCH",
                "settings",
                "Changes settings, all or none. Null takes a stored value away.",
                ReportJson.Default.DictionaryStringJsonElement,
                """{"precharge.duration_s": 5}""",
                ReportJson.Default.ListSettingReport,
                (body, request) => ChangeAsync(Parse(body), request)),
            new("GET", "backup", "Every setting and the scanned batteries, as a TOML file.", BackUpAsync),
            new("PUT", "backup", "Restores such a file, whole or not at all.", RestoreAsync)
            {
                Takes = typeof(string),
                Gives = typeof(List<SettingReport>),
            },
            Route.Get(
                "layouts",
                "The layouts that the known batteries can have.",
                ReportJson.Default.ListLayoutReport,
                LayoutsAsync),
        ];

    private Settings Current => bank.Settings.Current;

    private Installation Installation => bank.Configuration.Installation;

    private List<SettingReport> Report => SettingReport.Of(Current, bank.Settings.Names, Installation);

    private static SettingsChange Parse(Dictionary<string, JsonElement> body)
    {
        Dictionary<Setting, double?> values = [];
        Dictionary<string, string?> names = [];
        foreach ((string key, JsonElement value) in body)
        {
            bool isNew = BankNames.FindKey(key) is { } nameKey
                ? names.TryAdd(nameKey, NameIn(value, nameKey))
                : TryAddValue(SettingTable.Find(key) ?? throw UnknownSetting(key), value);
            if (!isNew)
            {
                throw HttpFailure.BadRequest($"{key.Trim().ToLowerInvariant()} is given twice.");
            }
        }

        return new SettingsChange(values) { Names = names };

        bool TryAddValue(Setting setting, JsonElement value) => values.TryAdd(setting, NumberIn(value, setting));
    }

    private static double? NumberIn(JsonElement value, Setting setting) =>
        value.ValueKind == JsonValueKind.Null
            ? null
            : setting.Parse(TextIn(value))
                ?? throw HttpFailure.BadRequest($"{setting.Key} must be {setting.Expectation}, not {TextIn(value)}.");

    private static string? NameIn(JsonElement value, string key)
    {
        string? name = value.ValueKind == JsonValueKind.String ? BankNames.Parse(TextIn(value)) : null;
        return name is not null || value.ValueKind == JsonValueKind.Null
            ? name
            : throw HttpFailure.BadRequest($"{key} must be {BankNames.Expectation}.");
    }

    private static string TextIn(JsonElement value)
    {
        try
        {
            return value.ToString();
        }
        catch (InvalidOperationException)
        {
            throw HttpFailure.BadRequest("A value holds half of a character. Send it as UTF-8.");
        }
    }

    private async Task<Reply> RestoreAsync(Request request)
    {
        SettingsChange change = SettingsBackup.ChangeToRestore(TextFile.Decode(request.Body), Current, Installation);
        return Reply.Json(await bank.AfterStoringAsync(ChangeAsync(change, request)), ReportJson.Default.ListSettingReport);
    }

    private async Task<List<SettingReport>> ChangeAsync(SettingsChange change, Request request)
    {
        SettingsOutcome outcome = await bank.Settings.ChangeAsync(change, request.Source);
        return outcome.Code switch
        {
            SdoAbortCode.None => Report,
            SdoAbortCode.IncompatibleParameters => throw HttpFailure.BadRequest(outcome.Message),
            SdoAbortCode.DeviceState => throw HttpFailure.Conflict(Names.SnakeCase(Refusal.ContactorsClosed), outcome.Message),
            _ => throw HttpFailure.Unavailable(outcome.Message),
        };
    }

    private async Task<List<LayoutReport>> LayoutsAsync(Request request)
    {
        int count = Installation.Mode == Mode.Controller ? 0 : (await bank.Control.TakeSnapshotAsync()).Layout.NodeIds.Count;
        return
        [
            .. Enumerable
                .Range(1, count)
                .Where(series => count % series == 0)
                .Select(series => Describe(series, count / series)),
        ];
    }

    private async Task<Reply> BackUpAsync(Request request)
    {
        IReadOnlyList<int> batteries = await bank.Control.AskAsync((controller, _) => controller.Master.Batteries.NodeIds);
        IReadOnlyList<int> scanned = Installation.Batteries is null ? batteries : [];
        string text = SettingsBackup.Write(Current, Installation.Profile.Name, bank.Settings.Names, scanned);
        return new Reply(200, Reply.TextType, Encoding.UTF8.GetBytes(text));
    }

    private static HttpFailure UnknownSetting(string key)
    {
        string nearest = Names.Nearest(key, SettingTable.All.Select(known => known.Key).Concat(BankNames.AllKeys));
        return HttpFailure.BadRequest(
            $"{key} is not a setting that can change while running. The nearest is {nearest}. "
                + "Buses, modules, lines and the profile are set in the configuration file, and need a restart.");
    }

    private LayoutReport Describe(int series, int parallel)
    {
        Settings changed = Current.With([new(SettingTable.Series, series), new(SettingTable.Parallel, parallel)]);
        string? conflict = Installation.Check(changed).FirstOrDefault()?.Message;
        return new LayoutReport(series, parallel, Math.Round(series * Current[SettingTable.NominalVoltage], 1), conflict);
    }
}
