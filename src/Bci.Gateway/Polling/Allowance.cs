namespace Bci.Gateway;

/// <summary>A token bucket, kept as the time at which its debt is paid off.</summary>
/// <param name="perSecond">How fast it fills.</param>
/// <param name="saved">How much it holds.</param>
/// <param name="longestDebt">Beyond this, spending is forgiven.</param>
internal struct Allowance(double perSecond, double saved, TimeSpan? longestDebt = null)
{
    private readonly double _ticksEach = TimeSpan.TicksPerSecond / perSecond;

    public TimeSpan PaidOffAt { get; private set; } = TimeSpan.MinValue;

    public void Spend(double amount, TimeSpan now) => PaidOffAt = Deadline.Earliest(
        Deadline.Latest(PaidOffAt, now - new TimeSpan((long)(saved * _ticksEach))) + new TimeSpan((long)(amount * _ticksEach)),
        now + longestDebt ?? Deadline.Never);
}
