using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.Serial;

/// <summary>Values from a pack's own settings. They are read seldom, and hold for as long as the pack answers.</summary>
internal sealed class KeptSettings
{
    private readonly (double? Value, bool IsDoubtful)[] _kept = new (double?, bool)[Quantities.Count];

    public double? this[Quantity quantity]
    {
        get => _kept[(int)quantity].Value;
        set => _kept[(int)quantity] = (value, false);
    }

    /// <summary>The pack may be another one now. Until it has been asked, the old values are still the best guess.</summary>
    public void Doubt()
    {
        foreach (ref (double? Value, bool IsDoubtful) kept in _kept.AsSpan())
        {
            kept.IsDoubtful = true;
        }
    }

    public void DropDoubtful()
    {
        foreach (ref (double? Value, bool IsDoubtful) kept in _kept.AsSpan())
        {
            kept = kept.IsDoubtful ? default : kept;
        }
    }
}
