using Bci.Core.Quantities;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols;

/// <summary>Learns how often another master asks one battery for each value, since its pace is no fault of the battery.</summary>
internal sealed class OtherMastersPace
{
    private const double PeriodsUntilLost = 2.5;

    /// <summary>How much of a long pause is remembered after each shorter one. Some masters ask in bursts.</summary>
    private const double Memory = 0.7;

    private static readonly TimeSpan FirstGuess = TimeSpan.FromSeconds(6);
    private static readonly TimeSpan LongestPeriod = TimeSpan.FromSeconds(60);

    private readonly (TimeSpan HeardAt, TimeSpan Period)?[] _byQuantity = new (TimeSpan, TimeSpan)?[Quantities.Count];

    /// <summary>For a value that has just been heard.</summary>
    public TimeSpan LifetimeOf(Quantity quantity, TimeSpan usual, TimeSpan now)
    {
        TimeSpan period = _byQuantity[(int)quantity] is var (heardAt, before)
            ? Times.Latest(Times.Earliest(now - heardAt, LongestPeriod), before * Memory)
            : FirstGuess;
        _byQuantity[(int)quantity] = (now, period);
        return Times.Latest(usual, period * PeriodsUntilLost);
    }
}
