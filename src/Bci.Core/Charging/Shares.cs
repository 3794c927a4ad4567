namespace Bci.Core;

/// <summary>Each string's part of the bank's current in one direction, learned while enough of it flows.</summary>
/// <param name="sign">1 for charging, and -1 for discharging.</param>
internal sealed class Shares(int sign)
{
    // Long against the second over which the strings' measurements are spread.
    private const double LearningSeconds = 4;
    private const double ForgettingSeconds = 600;

    // Below these, a string's current says more about its sensor and its neighbours than about its resistance.
    private const double LeastAmperes = 0.3;
    private const double LeastPartOfLimit = 0.03;

    private int[] _firstNodeIds = [];
    private double[] _shares = [];

    /// <summary>Never so small that dividing by it would blow up.</summary>
    public double this[int index] => Math.Max(_shares[index], 0.1 / _shares.Length);

    /// <summary>The strings that stay keep their proportions, and a new one starts with their mean.</summary>
    public void Adopt(Layout layout)
    {
        int[] firstNodeIds = layout.Problem is null ? [.. layout.NodeIds.Chunk(layout.Series).Select(ids => ids[0])] : [];
        double?[] kept = [.. firstNodeIds.Select(id => Array.IndexOf(_firstNodeIds, id) is >= 0 and var index ? this[index] : (double?)null)];
        double mean = kept.Average() ?? 1;
        (_firstNodeIds, _shares) = (firstNodeIds, [.. kept.Select(share => (share ?? mean) / (mean * kept.Length))]);
    }

    /// <param name="bank">The measurements.</param>
    /// <param name="limitAmperes">The bank's present limit in this direction.</param>
    /// <param name="seconds">Since the last call.</param>
    public void Learn(Bank bank, double limitAmperes, double seconds)
    {
        int strings = _shares.Length;
        bool isFlowing = bank.Values.Current?.Amperes * sign >= Math.Max(LeastAmperes * strings, LeastPartOfLimit * limitAmperes);
        double total = 0;
        for (int i = 0; i < strings && isFlowing; i++)
        {
            total += AmperesOf(bank, i);
        }

        for (int i = 0; i < strings; i++)
        {
            _shares[i] = Lag.Toward(_shares[i], isFlowing ? AmperesOf(bank, i) / total : 1.0 / strings, seconds, isFlowing ? LearningSeconds : ForgettingSeconds);
        }
    }

    private double AmperesOf(Bank bank, int index) => Math.Max(0, (bank.CurrentOfString(index)?.Amperes ?? 0) * sign);
}
