using System.Runtime.CompilerServices;

namespace Bci.Core.Quantities;

/// <summary>Sum, mean and extremes of a series. One unknown member makes every result unknown.</summary>
internal struct Statistic
{
    private long _sum;
    private long _min;
    private long _max;
    private int _count;
    private bool _hasUnknown;

    public readonly long? Sum => IsKnown ? _sum : null;

    public readonly long? Mean => IsKnown ? _sum / _count : null;

    public readonly long? Min => IsKnown ? _min : null;

    public readonly long? Max => IsKnown ? _max : null;

    private readonly bool IsKnown => _count > 0 && !_hasUnknown;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long? member)
    {
        if (member is not { } value)
        {
            _hasUnknown = true;
            return;
        }

        _min = _count == 0 ? value : Math.Min(_min, value);
        _max = _count == 0 ? value : Math.Max(_max, value);
        _sum += value;
        _count++;
    }
}
