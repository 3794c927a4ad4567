namespace Bci.Gateway.Profiles;

/// <summary>The part of a profile that depends on its protocol: where the quantities are, and what the flags mean.</summary>
internal sealed record ProfileFields(IReadOnlyList<ProfileObject> Objects, IReadOnlyDictionary<Quantity, FlagRegister> Registers)
{
    public ProtocolOptions? Options { get; init; }
}

/// <summary>What a profile says that only its own protocol understands.</summary>
internal abstract record ProtocolOptions;
