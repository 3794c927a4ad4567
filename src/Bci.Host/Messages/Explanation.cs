namespace Bci.Host.Messages;

/// <summary>Why something is so, and what to do about it.</summary>
/// <param name="Cause">One sentence.</param>
/// <param name="Advice">Null where there is nothing to do.</param>
/// <param name="Notice">The alarm or warning that it tells of.</param>
internal sealed record Explanation(string Cause, string? Advice, Notice? Notice = null)
{
    /// <summary>The cause, to follow a colon. A name such as "PLC" or "Auto-On" keeps its capital.</summary>
    public string Clause =>
        Cause.Split(' ')[0].Skip(1).Any(char.IsUpper) ? Cause : $"{char.ToLowerInvariant(Cause[0])}{Cause[1..]}";

    public static Explanation Of(Notice notice) => Of(notice.Message) with { Notice = notice };

    /// <summary>
    /// A message's first sentence is the cause. Labels and the names of flags, in brackets, may hold a full stop.
    /// </summary>
    public static Explanation Of(string message)
    {
        int depth = 0;
        for (int i = 0; i < message.Length - 1; i++)
        {
            depth += message[i] switch
            {
                '(' => 1,
                ')' => -1,
                _ => 0,
            };
            if (depth <= 0 && message[i] == '.' && message[i + 1] == ' ')
            {
                return new(message[..(i + 1)], message[(i + 2)..]);
            }
        }

        return new(message, Advice: null);
    }
}
