using Bci.Core.Text;
using Bci.Gateway.Toml;
using static Bci.Gateway.Profiles.FlagEffects;

namespace Bci.Gateway.Profiles;

/// <summary>Reads a profile's [objects], and its flags in either form: [[flags]], or [alarms] and the tables like it.</summary>
/// <param name="toml">The profile.</param>
/// <param name="places">Reads where a register is.</param>
/// <param name="registers">Those that have names in this protocol, in the order of [[flags]].</param>
internal sealed class FlagsReader(TomlReader toml, PlaceReader places, params Quantity[] registers)
{
    private const int MaxTables = Quantities.MaxFurtherFlags;

    /// <summary>Object 0x1001 of CiA 301. The generic bit comes with the voltage bit.</summary>
    private static readonly FlagRegister ErrorRegister = FlagRegister
        .Uniform(["error in 0x1001", "current", "voltage", "temperature", "communication", "profile", "", "manufacturer"], Open)
        .With([0, 2], Undervoltage);

    private static readonly Dictionary<string, FlagEffects> EffectsByName = new()
    {
        ["open"] = Open,
        ["undervoltage"] = Undervoltage | Open,
        ["short_circuit"] = ShortCircuit | Open,
        ["stop_charge"] = StopCharge | Warn,
        ["stop_discharge"] = StopDischarge | Warn,
        ["stop_both"] = StopCharge | StopDischarge | Warn,
        ["full"] = StopCharge,
        ["taper"] = Taper,
        ["charge_switch_off"] = ChargeSwitchOff,
        ["discharge_switch_off"] = DischargeSwitchOff,
        ["warn"] = Warn,
        ["ignore"] = None,
    };

    /// <summary>Whether the named registers after the first come too seldom to protect.</summary>
    public bool AreLaterRegistersSlow { get; init; }

    /// <summary>For a protocol whose messages bring all registers equally often.</summary>
    public static FlagsReader OfMessages(TomlReader toml, PlaceReader places) =>
        new(toml, places, Quantity.Alarms, Quantity.Warnings, Quantity.Status, Quantity.ChargeStatus);

    /// <param name="last">The last quantity that the protocol has.</param>
    public ProfileFields Read(Quantity last)
    {
        string[] tables = toml.Tables("flags");
        List<ProfileObject> objects = places.ReadObjects(last);
        Dictionary<Quantity, FlagRegister> meanings = registers.ToDictionary(word => word, ReadLists);
        meanings[Quantity.ErrorRegister] = ErrorRegister;
        if (tables.Length > MaxTables)
        {
            toml.Refuse(tables[MaxTables], $"A profile can have at most {MaxTables} of [[flags]].");
        }

        var named = new Queue<Quantity>(registers);
        Quantity further = Quantity.FurtherFlags;
        foreach (string key in tables.Take(MaxTables))
        {
            ProfileObject? source = places.ReadObject(key, Quantity.Alarms);
            int width = source is { HasPairs: true } ? source.Bits / 2 : source?.Bits ?? FlagRegister.MaxFlags;
            FlagRegister meaning = ReadTable(key, width);
            bool isFirst = key == tables[0];
            bool guardsBank = isFirst || meaning.BitsWith(~Warn) != 0;
            bool needsFastTurn = guardsBank && !isFirst && AreLaterRegistersSlow;
            Quantity word = needsFastTurn || named.Count == 0 ? further++ : named.Dequeue();
            RefuseBothForms(word.Name);
            meanings[word] = meaning;
            if (source is not null)
            {
                bool isFast = word.IsVital;
                objects.Add(source with { Quantity = word, GuardsBank = guardsBank || isFast, BelongsInPdo = isFast });
            }
        }

        return new ProfileFields([.. objects.OrderBy(source => source.Quantity)], meanings);
    }

    private void RefuseBothForms(string name)
    {
        foreach (string key in ((string[])[name, $"objects.{name}"]).Where(toml.Has))
        {
            toml.Refuse(key, $"{key} and [[flags]] describe the same register. Keep one of the two.");
        }
    }

    private FlagRegister ReadLists(Quantity word)
    {
        string table = Names.SnakeCase(word);
        string[] names = toml.Read($"{table}.names", "a list of names in quotes", TomlValues.AsTextList) ?? [];
        if (word == Quantity.Alarms)
        {
            return FlagRegister
                .Uniform(names, Open)
                .With(Bits("undervoltage_bits"), Undervoltage)
                .With(Bits("short_circuit_bits"), ShortCircuit);
        }

        var register = FlagRegister.Uniform(names, word == Quantity.Warnings ? Warn : None);
        return AreLaterRegistersSlow
            ? register
            : register.With(Bits("stops_charge_bits"), StopCharge).With(Bits("stops_discharge_bits"), StopDischarge);

        int[] Bits(string key) => toml.WholeList($"{table}.{key}", 0, FlagRegister.MaxFlags - 1) ?? [];
    }

    private FlagRegister ReadTable(string key, int width)
    {
        var flags = new Flag?[width];
        foreach (string row in toml.Tables($"{key}.bits"))
        {
            toml.Require($"{row}.bit", "0");
            toml.Require($"{row}.effect", "\"open\"");
            var flag = new Flag(
                toml.Text($"{row}.name") ?? "",
                ReadEffects($"{row}.effect"),
                IsActiveLow: toml.Choice($"{row}.active", "high", "low") == "low")
            {
                Unless = (toml.WholeList($"{row}.unless", 0, width - 1) ?? []).Aggregate(0u, (mask, bit) => mask | (1u << bit)),
            };
            if (toml.Whole($"{row}.bit", 0, width - 1) is not { } bit)
            {
                continue;
            }

            if (flags[bit] is not null)
            {
                toml.Refuse(row, $"{key}.bits lists bit {bit} twice. Keep one of the two.");
            }

            if (((flag.Unless >> (int)bit) & 1) != 0)
            {
                toml.Refuse(row, $"{row}.unless lists its own bit, so that would never count. Take {bit} out of the list.");
            }

            flags[bit] = flag;
        }

        var other = new Flag("", ReadEffects($"{key}.others"));
        return new FlagRegister(flags.Select(flag => flag ?? other));
    }

    /// <summary>A flag that nobody has described opens the bank.</summary>
    private FlagEffects ReadEffects(string key)
    {
        string name = toml.Choice(key, [.. EffectsByName.Keys]) ?? "open";

        // A pack has cut its own discharge by then, and only charge ends its flag.
        bool isRoutine = name == "undervoltage" && toml.Switch("own_switches") == true;
        return isRoutine ? Undervoltage | StopDischarge | Warn : EffectsByName[name];
    }
}
