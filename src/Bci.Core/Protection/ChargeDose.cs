using Bci.Core.Quantities;

namespace Bci.Core.Protection;

/// <summary>How long a battery has lately been charged while too cold or too hot. Bursts add up.</summary>
internal sealed class ChargeDose
{
    private const int Slots = 24;

    private static readonly TimeSpan UsualWindow = TimeSpan.FromMinutes(2);

    private readonly TimeSpan[] _bySlot = new TimeSpan[Slots];
    private int _slot;
    private TimeSpan _slotEndsAt;
    private TimeSpan _total;
    private TimeSpan? _chargingAt;
    private TimeSpan? _firstReadingAt;

    public TimeSpan Total => _total;

    /// <summary>For a replay. It counts as having just happened.</summary>
    public void Resume(TimeSpan total, TimeSpan now)
    {
        _bySlot[_slot] = total;
        _total = total;
        _slotEndsAt = now;
        _firstReadingAt = now;
    }

    /// <summary>True while it is being charged, and has been for the whole delay within the window.</summary>
    /// <param name="isCharging">Whether it is being charged out of its range now.</param>
    /// <param name="takenAt">When that current was measured.</param>
    /// <param name="delay">The rule's. A long one gets a window to fit.</param>
    /// <param name="now">The time.</param>
    public bool Update(bool isCharging, TimeSpan takenAt, TimeSpan delay, TimeSpan now)
    {
        MoveWindow(Times.Latest(UsualWindow, 2 * delay) / Slots, now);
        TimeSpan charged = now - _chargingAt ?? TimeSpan.Zero;
        _bySlot[_slot] += charged;
        _total += charged;
        _chargingAt = isCharging ? now : null;
        if (_total == TimeSpan.Zero)
        {
            _firstReadingAt = isCharging ? takenAt : null;
        }

        // However short the delay, one reading is not enough.
        return isCharging && _total >= delay && takenAt > _firstReadingAt;
    }

    private void MoveWindow(TimeSpan slotLength, TimeSpan now)
    {
        _slotEndsAt = Times.Latest(_slotEndsAt, now - (Slots * slotLength));
        for (; _slotEndsAt <= now; _slotEndsAt += slotLength)
        {
            _slot = (_slot + 1) % Slots;
            _total -= _bySlot[_slot];
            _bySlot[_slot] = TimeSpan.Zero;
        }
    }
}
