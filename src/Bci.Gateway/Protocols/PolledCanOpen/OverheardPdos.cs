using Bci.CanOpen;
using Bci.CanOpen.Pdos;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>What a listener knows of one battery's PDOs: from their set-up, from a recording, or by a guess.</summary>
internal sealed class OverheardPdos(DriverContext context, PdoGuess[] guesses)
{
    private const int FirstMapping = Pdo.FirstTransmitIndex + Pdo.MappingOffset;
    private const int MaxMapped = 64;

    private readonly Dictionary<ObjectAddress, ulong> _parameters = [];
    private readonly PdoLayout?[] _known = new PdoLayout?[PdoLayout.PredefinedPdos];
    private readonly CanFrame?[] _last = new CanFrame?[PdoLayout.PredefinedPdos];
    private PdoGuess? _guess;

    public bool IsGuessing => _guess is not null;

    /// <summary>The last frame of each PDO whose set-up was not heard.</summary>
    public IEnumerable<CanFrame> Unexplained => _last.Where((_, slot) => _known[slot] is null).OfType<CanFrame>();

    public void Learn(in OverheardValue value)
    {
        int slot = value.Address.Index - FirstMapping;
        if (slot is < 0 or >= PdoLayout.PredefinedPdos || value.Address.Sub > MaxMapped)
        {
            return;
        }

        _parameters[value.Address] = value.Raw;
        _known[slot] = LayoutAt(value.Address.Index);
        _guess = null;
        Array.Clear(_last);
    }

    public void Recall(int slot, int lengthBytes, PdoMapping mapping, int offset) =>
        _known[slot] = (_known[slot] ?? new PdoLayout(lengthBytes, [])).With(mapping, offset, context.Profile);

    /// <summary>The battery has started afresh.</summary>
    public void Forget()
    {
        _parameters.Clear();
        Array.Clear(_known);
        Array.Clear(_last);
        _guess = null;
    }

    public PdoLayout? LayoutOf(in CanFrame frame, int slot)
    {
        // The known PDOs count for a guess too: the listener may have begun in the middle of the set-up.
        _last[slot] = frame;
        if (_known[slot] is { } known)
        {
            return known;
        }

        _guess ??= FindGuess();
        return _guess?.LayoutAt(slot);
    }

    /// <summary>A loop, since this runs for every PDO that is not explained, and a lambda would allocate.</summary>
    private PdoGuess? FindGuess()
    {
        foreach (PdoGuess guess in guesses)
        {
            if (guess.Fits(_last, _known, context))
            {
                return guess;
            }
        }

        return null;
    }

    private PdoLayout? LayoutAt(int index)
    {
        int count = (int)Math.Min(_parameters.GetValueOrDefault(ObjectAddress.At(index)), MaxMapped);
        ObjectAddress[] entries = [.. Enumerable.Range(1, count).Select(sub => ObjectAddress.At(index, sub))];
        return entries.All(_parameters.ContainsKey)
            ? PdoLayout.Of(entries.Select(entry => PdoMapping.FromRaw(_parameters[entry])), context.Profile)
            : null;
    }
}
