using System.Globalization;
using Bci.CanOpen.Frames;
using Bci.Core.Banks;
using Bci.Core.Charging;
using Bci.Core.Faults;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Gateway.Toml;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Scenarios;

/// <summary>Reads the expect of one step.</summary>
internal sealed class ConditionReader(TomlReader toml, string table)
{
    private const string TruthPrefix = "plant.";

    private static readonly string[] FaultKeys = ["alarm", "warning", "no_alarm", "no_warning"];

    /// <summary>The texts of the status that can be only one of a few words. A misspelt one would never match.</summary>
    private static readonly Dictionary<string, string[]> Words = new()
    {
        ["state"] = Names.All<BankState>(),
        ["not_ready.reason"] = Names.All<Refusal>(),
        ["charge.stage"] = Names.All<ChargeStage>(),
        ["limited_by.charge.code"] = Names.All<LimitCode>(),
        ["limited_by.discharge.code"] = Names.All<LimitCode>(),
    };

    private static IEnumerable<string> KnownKeys =>
        [.. FaultKeys, "node", .. ReportPath.All(typeof(StatusReport)), .. ReportPath.All(typeof(PlantTruth), TruthPrefix)];

    public List<Condition> Read()
    {
        string[] keys = toml.KeysIn(table);
        int? nodeId = (int?)toml.Whole($"{table}.node", 0, CobId.MaxNodeId);
        if (keys.Contains("node") && !keys.Intersect(FaultKeys).Any())
        {
            toml.Refuse($"{table}.node", $"{table}.node says whose alarm or warning is meant, so it needs one of those.");
        }

        IEnumerable<string> subjects = keys.Where(key => key != "node").Select(WithoutBound).Distinct();
        return [.. subjects.Select(key => FaultKeys.Contains(key) ? ReadFault(key, nodeId) : ReadField(key)).OfType<Condition>()];
    }

    private static string WithoutBound(string key) =>
        key.EndsWith(".min", StringComparison.Ordinal) || key.EndsWith(".max", StringComparison.Ordinal) ? key[..^4] : key;

    private static double? AsNumber(object? value) =>
        value is null or string or bool ? null : Convert.ToDouble(value, CultureInfo.InvariantCulture);

    private static Func<object?[], bool> Each(Func<object?, bool> accepts) => values => values.Length > 0 && values.All(accepts);

    private Condition? ReadFault(string key, int? nodeId)
    {
        bool isAlarm = key.EndsWith("alarm", StringComparison.Ordinal);
        bool isDenial = key.StartsWith("no_", StringComparison.Ordinal);
        string noun = isAlarm ? "alarm" : "warning";
        string[] codes =
        [
            .. FaultTable.Rows.Where(row => (isAlarm ? row.AlarmBit : row.WarningBit) is not null).Select(row => row.Code),
        ];
        string hint = toml.Peek($"{table}.{key}") is string text ? $", such as \"{Names.Nearest(text, codes)}\"" : "";
        object? given = toml.Read(
            $"{table}.{key}",
            $"the code of {(isAlarm ? "an" : "a")} {noun}{hint}{(isDenial ? "" : ", or true or false for any or none")}",
            value => value is bool && !isDenial ? value : AsCode(value));
        if (given is null)
        {
            return null;
        }

        string whose = nodeId is null ? "" : $" of node {nodeId}";
        return new Condition(
            noun,
            $"{(isDenial ? "other than" : "=")} {TomlValues.Show(given)}{whose}",
            seen => (isAlarm ? seen.Status?.Alarms : seen.Status?.Warnings)?.Where(IsMeant).Select(fault => fault.Code),
            standing => given is bool isAny ? standing.Length > 0 == isAny : standing.Contains(given) != isDenial);

        string? AsCode(object? value) => Array.Find(codes, code => code == (value as string)?.ToLowerInvariant());

        bool IsMeant(FaultReport fault) => nodeId is null || fault.Node == nodeId;
    }

    private Condition? ReadField(string key)
    {
        bool isTruth = key.StartsWith(TruthPrefix, StringComparison.Ordinal);
        string[] parts = key.Split('.');
        ReportPath? path = isTruth
            ? ReportPath.Find(typeof(PlantTruth), parts.AsSpan(1))
            : ReportPath.Find(typeof(StatusReport), parts);
        if (path is null)
        {
            Array.ForEach([key, $"{key}.min", $"{key}.max"], each => toml.Skip($"{table}.{each}"));
            string nearest = Names.Nearest(key, KnownKeys);
            toml.Refuse($"{table}.{key}", $"{key} is nothing that can be expected. The nearest is {nearest}.");
            return null;
        }

        bool isNumber = path.Leaf != typeof(string) && path.Leaf != typeof(bool);
        (string Wanted, Func<object?, bool> Accepts)? test = isNumber ? ReadRange($"{table}.{key}") : ReadValue(key, path.Leaf);
        return test is var (wanted, accepts) ? new Condition(key, wanted, Read, Each(accepts)) : null;

        IEnumerable<object?>? Read(Observation seen) =>
            isTruth ? path.Read(seen.Truth()) : seen.Status is { } status ? path.Read(status) : null;
    }

    private (string, Func<object?, bool>)? ReadValue(string key, Type type)
    {
        string whole = $"{table}.{key}";
        object? given = toml.Peek(whole) is Condition.Unknown ? toml.Text(whole) : Words.GetValueOrDefault(key) switch
        {
            { } words => toml.Choice(whole, words),
            _ when type == typeof(bool) => toml.Switch(whole),
            _ => toml.Text(whole),
        };
        return given is null ? null : ($"= {TomlValues.Show(given)}", value => given.Equals(value ?? Condition.Unknown));
    }

    private (string, Func<object?, bool>)? ReadRange(string key)
    {
        const string Forms = "a number, a range such as { min = 1, max = 5 }, or \"unknown\"";
        if (toml.Peek(key) is Condition.Unknown)
        {
            toml.Skip(key);
            return ($"= {Condition.Unknown}", value => value is null);
        }

        double[]? bounds = toml.IsTable(key)
            ? [ReadBound($"{key}.min") ?? double.MinValue, ReadBound($"{key}.max") ?? double.MaxValue]
            : toml.Read(key, Forms, AsBounds);
        if (bounds is not [var min, var max])
        {
            return null;
        }

        if (min > max)
        {
            toml.Refuse(key, $"{key} can never hold, since its min is above its max.");
        }

        string wanted = (min, max) switch
        {
            (double.MinValue, _) => $"at most {max}",
            (_, double.MaxValue) => $"at least {min}",
            _ => min == max ? $"= {min}" : $"from {min} to {max}",
        };
        return (wanted, value => AsNumber(value) >= min && AsNumber(value) <= max);

        static double[]? AsBounds(object? value) =>
            TomlValues.AsNumberList(value as object?[] ?? [value, value], -1e15, 1e15) is [_, _] pair ? pair : null;
    }

    private double? ReadBound(string key) => toml.Number(key, -1e15, 1e15);
}
