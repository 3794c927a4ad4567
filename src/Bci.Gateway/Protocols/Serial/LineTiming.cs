namespace Bci.Gateway.Protocols.Serial;

/// <summary>The pace of one protocol on one line.</summary>
/// <param name="Baud">Each byte takes ten bits.</param>
/// <param name="Pause">Between an answer and the next question.</param>
/// <param name="Timeout">The least that an answer is waited for.</param>
/// <param name="BytesEachRound">Of one pack's questions and answers.</param>
internal sealed record LineTiming(int Baud, TimeSpan Pause, TimeSpan Timeout, int BytesEachRound)
{
    /// <summary>For a pack that is slow, where bank.missing_after_s leaves room.</summary>
    public static readonly TimeSpan LongestTimeout = TimeSpan.FromMilliseconds(600);

    /// <summary>Longer than any gap that an adapter makes inside a message.</summary>
    public static readonly TimeSpan Silence = TimeSpan.FromMilliseconds(100);

    private const int MaxAnswerBytes = 400;
    private const double UsualDelaySeconds = 0.03;

    public TimeSpan LongestAnswer => TimeSpan.FromSeconds(MaxAnswerBytes * 10.0 / Baud);

    public double SecondsForEachPack(int questions) =>
        (BytesEachRound * 10.0 / Baud) + (questions * (Pause.TotalSeconds + UsualDelaySeconds));
}
