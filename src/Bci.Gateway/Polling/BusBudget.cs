using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Polling;

/// <summary>Paces requests, and tells when the bus has room for an optional one. Frames count with worst-case stuffing.</summary>
internal sealed class BusBudget(int bitsPerSecond)
{
    /// <summary>A request and its answer.</summary>
    public const int ExchangeBits = 2 * 135;

    /// <summary>
    /// The most of the bus that our requests and their answers may take. It is enough for 126 polled batteries.
    /// </summary>
    public const double RequestShare = 0.95;

    private const int RequestsInBurst = TransmitQueue.BurstFrames;

    private static readonly TimeSpan LongestBurst = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan MaxDebt = TimeSpan.FromSeconds(1);

    // Requests leave room for heartbeats and EMCY even in a scan. The last of a burst runs into debt.
    private TokenBucket _requests = new(RequestShare * bitsPerSecond, saved: (RequestsInBurst - 0.5) * ExchangeBits, MaxDebt);
    private TokenBucket _capacity = new(0.97 * bitsPerSecond, saved: 12 * ExchangeBits, TimeSpan.FromMilliseconds(50));
    private TokenBucket _allFrames = new(0.78 * bitsPerSecond, saved: 12 * ExchangeBits, MaxDebt);
    private TokenBucket _optional = new(0.12 * bitsPerSecond, saved: 4 * ExchangeBits, MaxDebt);

    public int BitsPerSecond => bitsPerSecond;

    /// <summary>How long the bus takes for a burst of requests and their answers.</summary>
    public TimeSpan BurstTime { get; } = Deadline.Earliest(
        LongestBurst,
        TimeSpan.FromSeconds(RequestsInBurst * ExchangeBits / (RequestShare * bitsPerSecond)));

    /// <summary>Until when the bus is as full as it can be.</summary>
    public TimeSpan SaturatedUntil => _capacity.AvailableAt;

    public TimeSpan EarliestStart(Priority priority) =>
        priority switch
        {
            Priority.Outputs => TimeSpan.Zero,
            Priority.Optional => Deadline.Latest(
                _requests.AvailableAt,
                Deadline.Latest(_allFrames.AvailableAt, _optional.AvailableAt)),
            _ => _requests.AvailableAt,
        };

    /// <summary>
    /// A tool's frames lose arbitration to all others, so they take only what is left, and must not starve the cell voltages.
    /// </summary>
    public void CountFrame(in CanFrame frame, TimeSpan now)
    {
        int bits = ToolRoute.Owns(frame) ? 0 : frame.WorstCaseBits;
        _allFrames.Spend(bits, now);
        _capacity.Spend(bits, now);
    }

    public void CountRequest(Priority priority, TimeSpan now)
    {
        _requests.Spend(ExchangeBits, now);
        if (priority == Priority.Optional)
        {
            _optional.Spend(ExchangeBits, now);
        }
    }
}
