namespace Bci.Gateway.Profiles;

/// <summary>
/// For a battery that has a state number in place of alarm bits. Each bad one has a bit, and so have all that are not known.
/// </summary>
internal sealed record StateCodes(int[] Healthy, int[] Bad)
{
    /// <summary>The states in which it may be told to connect. Null is all.</summary>
    public int[]? Connectable { get; init; }

    public bool MayConnectWith(uint? alarmBits) => Connectable?.Any(code => AlarmBitsOf(code) == alarmBits) != false;

    /// <summary>By the battery's own numbers, since the bits are only ours.</summary>
    public IEnumerable<string> Name(uint alarmBits, FlagRegister names) =>
        Enumerable
            .Range(0, Bad.Length + 1)
            .Where(bit => ((alarmBits >> bit) & 1) != 0)
            .Select(bit => bit < Bad.Length ? $"state {Bad[bit]}: {names.NameAt(bit)}".TrimEnd(':', ' ') : "an unknown state");

    public uint AlarmBitsOf(long code)
    {
        if (Array.IndexOf(Healthy, (int)code) >= 0)
        {
            return 0;
        }

        int bit = Array.IndexOf(Bad, (int)code);
        return 1u << (bit >= 0 ? bit : Bad.Length);
    }
}
