namespace Bci.Gateway.Profiles;

/// <summary>One bit of a register.</summary>
/// <param name="Name">For messages. It may be empty.</param>
/// <param name="Effects">What it does while it is raised.</param>
/// <param name="IsActiveLow">Whether it is raised by a 0, as "switch closed" is.</param>
internal sealed record Flag(string Name, FlagEffects Effects = FlagEffects.None, bool IsActiveLow = false)
{
    /// <summary>It does not count while one of these flags of its register is raised.</summary>
    public uint Unless { get; init; }
}

/// <summary>A word of flags, from bit 0.</summary>
internal sealed class FlagRegister(IEnumerable<Flag> flags)
{
    public const int MaxFlags = 32;

    public static readonly FlagRegister Empty = new([]);

    /// <summary>The registers that a battery can have. Messages find one by its position here.</summary>
    public static readonly Quantity[] Quantities =
    [
        Quantity.Alarms,
        Quantity.Warnings,
        Quantity.Status,
        Quantity.ChargeStatus,
        Quantity.ErrorRegister,
        .. Enumerable.Range(0, Profiles.Quantities.MaxFurtherFlags).Select(number => Quantity.FurtherFlags + number),
    ];

    private readonly Flag[] _flags = [.. flags.Take(MaxFlags)];

    /// <summary>The value that raises no flag.</summary>
    public uint CalmValue { get; } = MaskOfActiveLow(flags);

    /// <summary>False for flags that no battery sends.</summary>
    public bool HasBitNumbers { get; init; } = true;

    /// <summary>Every bit has the same effects.</summary>
    public static FlagRegister Uniform(IReadOnlyList<string> names, FlagEffects effects) =>
        new(Enumerable.Range(0, MaxFlags).Select(bit => new Flag(names.ElementAtOrDefault(bit) ?? "", effects)));

    /// <summary>A copy in which these bits have further effects.</summary>
    public FlagRegister With(IReadOnlyList<int> bits, FlagEffects more) =>
        new(_flags.Select((flag, bit) => bits.Contains(bit) ? flag with { Effects = flag.Effects | more } : flag));

    /// <summary>The flags that a value of the register raises.</summary>
    public uint RaisedBy(uint value)
    {
        value ^= CalmValue;
        uint raised = value;
        for (int bit = 0; bit < _flags.Length && raised != 0; bit++)
        {
            raised &= (value & _flags[bit].Unless) != 0 ? ~(1u << bit) : uint.MaxValue;
        }

        return raised;
    }

    /// <summary>The flags that have one of these effects.</summary>
    public uint BitsWith(FlagEffects effects)
    {
        uint bits = 0;
        for (int bit = 0; bit < _flags.Length; bit++)
        {
            bits |= (_flags[bit].Effects & effects) != 0 ? 1u << bit : 0;
        }

        return bits;
    }

    public FlagEffects EffectsOf(uint raised)
    {
        FlagEffects effects = FlagEffects.None;
        for (int bit = 0; bit < _flags.Length && raised >> bit != 0; bit++)
        {
            effects |= ((raised >> bit) & 1) != 0 ? _flags[bit].Effects : FlagEffects.None;
        }

        return effects;
    }

    public IEnumerable<string> Name(uint raised) =>
        Enumerable.Range(0, MaxFlags).Where(bit => ((raised >> bit) & 1) != 0).Select(NameOf);

    /// <summary>Empty for a flag that has no name.</summary>
    public string NameAt(int bit) => _flags.ElementAtOrDefault(bit)?.Name ?? "";

    private static uint MaskOfActiveLow(IEnumerable<Flag> flags) =>
        flags.Take(MaxFlags).Index().Aggregate(0u, (mask, flag) => mask | (flag.Item.IsActiveLow ? 1u << flag.Index : 0));

    private string NameOf(int bit) =>
        NameAt(bit) switch
        {
            "" => $"bit {bit}",
            var name => HasBitNumbers ? $"bit {bit}: {name}" : name,
        };
}
