using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Core.Heating;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Gateway.Toml;
using Bci.Host.Messages;
using Bci.Host.Simulator;
using Bci.Simulation.Changes;

namespace Bci.Host.Scenarios;

/// <summary>Reads one [[step]].</summary>
internal sealed class StepReader(TomlReader toml, string key)
{
    /// <summary>A setting with this value gets back the one that it began with.</summary>
    public const string AsAtStart = "start";

    public const string AnyAnswer = "maybe";

    private const double MaxSeconds = 7 * 86_400;
    private const string HeaterPrefix = "heater_";

    private static readonly string[] Kinds = ["command", "set", "settings", "wait_s", "expect"];
    private static readonly string[] ExpectTimes = ["within_s", "for_s"];

    private static readonly string[] Commands =
    [
        .. Names.All<Command>(),
        .. Names.All<HeaterControl>().Select(control => HeaterPrefix + control),
        "connect",
        "disconnect",
    ];

    /// <summary>Null if it is wrong, which the reader has then been told.</summary>
    public Step? Read()
    {
        string[] kinds = [.. Kinds.Where(kind => toml.Has($"{key}.{kind}"))];
        if (kinds is not [var only])
        {
            Array.ForEach(toml.KeysIn(key), each => toml.Skip($"{key}.{each}"));
            Array.ForEach(Kinds, kind => toml.Skip($"{key}.{kind}"));
            string has = string.Join(" and ", kinds is [] ? toml.KeysIn(key).Take(3).DefaultIfEmpty("nothing") : kinds);
            toml.Refuse(key, $"{key} must have exactly one of {string.Join(", ", Kinds)}. It has {has}.");
            return null;
        }

        foreach (string time in ExpectTimes.Where(time => only != "expect" && toml.Has($"{key}.{time}")))
        {
            toml.Skip($"{key}.{time}");
            toml.Refuse($"{key}.{time}", $"{time} goes only with expect, which needs a step of its own.");
        }

        return only switch
        {
            "command" => WithAnswer(ReadCommand()),
            "settings" => WithAnswer(ReadSettings()),
            "set" => ReadSet(),
            "wait_s" => Seconds("wait_s") is { } duration ? new WaitStep(duration) : null,
            _ => ReadExpect(),
        };
    }

    private TimeSpan? Seconds(string name) =>
        toml.Number($"{key}.{name}", 0, MaxSeconds) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    private RequestStep? ReadCommand()
    {
        string? name = toml.Choice($"{key}.command", Commands);
        int? number = (int?)toml.Whole($"{key}.string", 1, SimulationOptions.MaxStrings);
        if (name is null)
        {
            return null;
        }

        bool suitsString = MessageText.StringCommands.TryGetValue(name, out Command forString);
        if (toml.Has($"{key}.string") ? !suitsString : name is "connect" or "disconnect")
        {
            toml.Refuse($"{key}.command", "connect and disconnect need string = N. Of the others, only reset takes that.");
            return null;
        }

        if (name.StartsWith(HeaterPrefix, StringComparison.Ordinal))
        {
            return new HeaterStep(Names.Parse<HeaterControl>(name[HeaterPrefix.Length..])!.Value);
        }

        return suitsString ? new CommandStep(forString, number) : new CommandStep(Names.Parse<Command>(name)!.Value);
    }

    private SettingsStep ReadSettings()
    {
        string table = $"{key}.settings";
        RequireTable(table, "{ precharge.timeout_s = 5 }");
        Setting[] takenBack = [.. SettingTable.All.Where(setting => toml.Peek($"{table}.{setting.Key}") is AsAtStart)];
        Dictionary<Setting, double?> changes = toml
            .Settings($"{table}.", except: takenBack)
            .ToDictionary(given => given.Key, given => (double?)given.Value);
        foreach (Setting setting in takenBack)
        {
            toml.Skip($"{table}.{setting.Key}");
            changes[setting] = null;
        }

        return new SettingsStep(changes);
    }

    private RequestStep? WithAnswer(RequestStep? step)
    {
        object? given = toml.Read(
            $"{key}.refused",
            $"true, false, \"{AnyAnswer}\" or the code of a reason, such as \"alarm\"",
            value => value is bool or AnyAnswer || Names.Parse<Refusal>(value as string) is > Refusal.None ? value : null);
        return (step, given) switch
        {
            (null, _) => null,
            (_, true) => step with { Refusal = RequestStep.AnyReason },
            (_, AnyAnswer) => step with { TakesAnyAnswer = true },
            (_, string reason) => step with { Refusal = reason.ToLowerInvariant() },
            _ => step,
        };
    }

    private SetStep ReadSet()
    {
        string table = $"{key}.set";
        RequireTable(table, "{ main_high = \"welded\" }");
        List<(PlantField, object)> values = [];
        foreach (string name in toml.KeysIn(table).Except(["battery", "node", "string"]))
        {
            if (PlantChange.Find(name) is not { } field)
            {
                toml.Skip($"{table}.{name}");
                string nearest = Names.Nearest(name, PlantChange.Fields.Select(known => known.Name).Append("battery"));
                toml.Refuse($"{table}.{name}", $"{name} is nothing that can be set. The nearest is {nearest}.");
            }
            else if (toml.Read($"{table}.{name}", field.Expectation, field.Accept) is { } value)
            {
                values.Add((field, value));
            }
        }

        return new SetStep(
            new PlantChange(values)
            {
                Battery = (int?)toml.Whole($"{table}.battery", 1, 10_000),
                Node = (int?)toml.Whole($"{table}.node", 0, CobId.MaxNodeId),
                String = (int?)toml.Whole($"{table}.string", 1, SimulationOptions.MaxStrings),
            });
    }

    private ExpectStep? ReadExpect()
    {
        string table = $"{key}.expect";
        RequireTable(table, "{ state = \"on\" }");
        List<Condition> conditions = new ConditionReader(toml, table).Read();
        TimeSpan? within = Seconds("within_s");
        TimeSpan? lasting = Seconds("for_s");
        if (toml.Has($"{key}.within_s") == toml.Has($"{key}.for_s"))
        {
            toml.Refuse(table, $"{table} needs either within_s, for what comes true, or for_s, for what stays true.");
        }

        return (within ?? lasting) is { } duration ? new ExpectStep(conditions, duration, MustLast: lasting is not null) : null;
    }

    private void RequireTable(string table, string example)
    {
        if (toml.KeysIn(table) is [])
        {
            toml.Skip(table);
            toml.Refuse(table, $"{table} must be a table with something in it, such as {example}.");
        }
    }
}
