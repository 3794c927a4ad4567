using Bci.CanOpen.Frames;

namespace Bci.CanOpen.Logs;

/// <param name="Seconds">As the log counts them. Null in a log without times.</param>
/// <param name="Channel">The interface or channel, or empty.</param>
/// <param name="Frame">The frame.</param>
internal readonly record struct LoggedFrame(double? Seconds, string Channel, CanFrame Frame)
{
    /// <summary>Of the log, from 1.</summary>
    public int Line { get; init; }
}

/// <summary>One format of log. It sees every line in order, so it can take note of headers.</summary>
internal interface ILogFormat
{
    /// <summary>A line is <see cref="Parsed.Other"/> only if the format knows it to hold no frame.</summary>
    Parsed Parse(string line, out LoggedFrame logged);
}

/// <summary>Reads a CAN log of any supported format, which its first frame decides.</summary>
internal static class CanLog
{
    public const string Formats = "candump (-L or plain), PEAK TRC 1.0 to 2.1, Vector ASC, and IXXAT MiniMon";

    private const int MaxLinesBeforeFirstFrame = 10_000;

    /// <param name="lines">The log.</param>
    /// <param name="skipped">Told the number of each line that is damaged, or holds a CAN FD frame.</param>
    /// <exception cref="InvalidDataException">No format finds a frame.</exception>
    public static IEnumerable<LoggedFrame> Read(IEnumerable<(int Number, string Text)> lines, Action<int> skipped)
    {
        var undecided = new Candidates();
        ILogFormat? format = null;
        foreach ((int number, string line) in lines)
        {
            if (format is null && number > MaxLinesBeforeFirstFrame)
            {
                break;
            }

            LoggedFrame logged = default;
            Parsed parsed = line.Length == 0 ? Parsed.Other : format?.Parse(line, out logged) ?? Parsed.Other;
            if (format is null && line.Length > 0 && undecided.Try(number, line, skipped, out logged) is { } found)
            {
                format = found;
                parsed = Parsed.Frame;
            }

            if (parsed == Parsed.Frame)
            {
                yield return logged with { Line = number };
            }
            else if (parsed == Parsed.Malformed)
            {
                skipped(number);
            }
        }

        if (format is null)
        {
            throw new InvalidDataException($"No CAN frame was found. The formats supported are {Formats}.");
        }
    }

    /// <summary>Which of the lines before the first frame are damaged depends on the format.</summary>
    private sealed class Candidates
    {
        private readonly (ILogFormat Format, List<int> Damaged)[] _all =
        [
            (new CandumpFormat(), []),
            (new PeakFormat(), []),
            (new VectorFormat(), []),
            (new IxxatFormat(), []),
        ];

        /// <summary>The format that finds a frame in this line, if any does.</summary>
        public ILogFormat? Try(int number, string line, Action<int> skipped, out LoggedFrame logged)
        {
            foreach ((ILogFormat format, List<int> damaged) in _all)
            {
                switch (format.Parse(line, out logged))
                {
                    case Parsed.Frame:
                        damaged.ForEach(skipped);
                        return format;
                    case Parsed.Malformed:
                        damaged.Add(number);
                        break;
                }
            }

            logged = default;
            return null;
        }
    }
}
