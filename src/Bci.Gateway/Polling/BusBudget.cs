namespace Bci.Gateway;

/// <summary>Paces requests, and tells when the bus has room for an optional one. Frames count with worst-case stuffing.</summary>
internal sealed class BusBudget(int bitsPerSecond)
{
    /// <summary>A request and its answer.</summary>
    public const int ExchangeBits = 2 * 135;

    private static readonly TimeSpan LongestDebt = TimeSpan.FromSeconds(1);

    // Requests leave room for heartbeats and EMCY even in a scan, and come in bursts that fit the kernel's queue of ten.
    private Allowance _requests = new(0.8 * bitsPerSecond, saved: 4 * ExchangeBits, LongestDebt);
    private Allowance _allFrames = new(0.55 * bitsPerSecond, saved: 12 * ExchangeBits, LongestDebt);
    private Allowance _optional = new(0.12 * bitsPerSecond, saved: 4 * ExchangeBits, LongestDebt);

    public int BitsPerSecond => bitsPerSecond;

    public TimeSpan EarliestStart(Urgency urgency) => urgency switch
    {
        Urgency.Outputs => TimeSpan.Zero,
        Urgency.Optional => Deadline.Latest(_requests.PaidOffAt, Deadline.Latest(_allFrames.PaidOffAt, _optional.PaidOffAt)),
        _ => _requests.PaidOffAt,
    };

    /// <summary>A tool's frames lose arbitration to all others, so they take only what is left, and must not starve the cell voltages.</summary>
    public void CountFrame(in CanFrame frame, TimeSpan now) => _allFrames.Spend(ToolChannel.Owns(frame) ? 0 : frame.WorstCaseBits, now);

    public void CountRequest(Urgency urgency, TimeSpan now)
    {
        _requests.Spend(ExchangeBits, now);
        if (urgency == Urgency.Optional)
        {
            _optional.Spend(ExchangeBits, now);
        }
    }
}
