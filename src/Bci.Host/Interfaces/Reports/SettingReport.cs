using System.Text.Json.Nodes;
using Bci.Core.Configuration;
using Bci.Core.Text;
using Bci.Gateway.Setup;

namespace Bci.Host.Interfaces.Reports;

internal sealed record SettingReport(
    string Key,
    JsonNode? Value,
    string Unit,
    string Origin,
    string Accepts,
    string Help,
    string Kind,
    double Min,
    double Max,
    IReadOnlyList<string> Choices,
    bool Expert,
    bool NeedsOpenContactors,
    string Label,
    JsonNode? Default,
    bool Applies,
    SettingCondition? OnlyWhile)
{
    /// <summary>The name comes after the numbers, and then the labels that are set.</summary>
    public static List<SettingReport> Of(Settings settings, BankNames names, Installation installation)
    {
        IEnumerable<string> named =
            BankNames.AllKeys.Where(key => key == BankNames.NameKey || names.OriginOf(key) != SettingOrigin.Default);
        return
        [
            .. SettingTable.All.Select(setting => Of(setting, settings, installation)),
            .. named.Select(key => Of(key, names)),
        ];
    }

    private static JsonValue? ValueOf(Setting setting, double? value)
    {
        if (value is not { } number)
        {
            return null;
        }

        return setting.Kind switch
        {
            SettingKind.Switch => JsonValue.Create(number != 0),
            SettingKind.Choice => JsonValue.Create(setting.Format(number)),
            _ => JsonValue.Create(number),
        };
    }

    private static SettingReport Of(Setting setting, Settings settings, Installation installation) =>
        new(
            setting.Key,
            ValueOf(setting, settings.Find(setting)),
            setting.Unit,
            Names.SnakeCase(settings.OriginOf(setting)),
            setting.Expectation,
            setting.Help,
            Names.SnakeCase(setting.Kind),
            setting.Min,
            setting.Max,
            setting.Choices,
            setting.IsForExperts,
            setting.NeedsOpenContactors,
            setting.Label,
            ValueOf(setting, settings.OfProfile(setting) ?? Numbers.Round(setting.Default(settings))),
            SettingUse.Applies(setting, installation),
            SettingUse.ConditionOf(setting, installation));

    private static SettingReport Of(string key, BankNames names)
    {
        bool isOfBank = key == BankNames.NameKey;
        return new(
            key,
            JsonValue.Create(names.Find(key)),
            Unit: "",
            Names.SnakeCase(names.OriginOf(key)),
            BankNames.Expectation,
            isOfBank ? "What the page and every other interface call this bank." : "It is shown beside the battery's node id.",
            Kind: "text",
            Min: 0,
            BankNames.MaxBytes,
            Choices: [],
            Expert: false,
            NeedsOpenContactors: false,
            isOfBank ? "Name of the bank" : $"Label of battery {key.Split('.')[^1]}",
            Default: null,
            Applies: true,
            OnlyWhile: null);
    }
}
