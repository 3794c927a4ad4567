using System.Globalization;
using Bci.CanOpen.Frames;

namespace Bci.CanOpen.Logs;

/// <summary><c>(1679500000.123456) can0 351#1402</c>, or the plain <c>can0 351 [2] 14 02</c> with or without a time.</summary>
internal sealed class CandumpFormat : ILogFormat
{
    private string _channel = "";

    public static string Format(TimeSpan sinceUnixEpoch, string channel, in CanFrame frame)
    {
        (long seconds, long microseconds) = Math.DivRem(sinceUnixEpoch.Ticks / TimeSpan.TicksPerMicrosecond, 1_000_000);
        return string.Create(CultureInfo.InvariantCulture, $"({seconds:D10}.{microseconds:D6}) {channel} {frame}");
    }

    public Parsed Parse(string line, out LoggedFrame logged)
    {
        if (TryParseUsual(line, out logged))
        {
            return Parsed.Frame;
        }

        int timeEnd = line[0] == '(' ? line.IndexOf(')', StringComparison.Ordinal) : -1;
        double? seconds = timeEnd > 0 ? Seconds(line[1..timeEnd].Trim()) : null;
        logged = default;
        return LogFields.Split(line[(timeEnd + 1)..].ToUpperInvariant()) switch
        {
            _ when line[0] is '#' or ';' or '/' => Parsed.Other,

            // Bytes that stand apart from their frame are not to be taken for a remark.
            [_, var text, var more, ..] when text.Contains('#', StringComparison.Ordinal) && more.All(char.IsAsciiHexDigit) =>
                Parsed.Malformed,
            [_, [_, _, _, ..] text, ..] when text.Contains('#', StringComparison.Ordinal) => LogFields.Conclude(
                seconds,
                Channel(),
                CanFrame.TryParse(text, out CanFrame frame) ? frame : null,
                out logged),
            [_, var id, ['[', .. var length, ']'], .. var bytes] => LogFields.Conclude(
                seconds,
                Channel(),
                Plain(id, length, bytes),
                out logged),

            // With -x, the direction and two flags come first.
            [_, "RX" or "TX", _, _, var id, ['[', .. var length, ']'], .. var bytes] => LogFields.Conclude(
                seconds,
                Channel(),
                Plain(id, length, bytes),
                out logged),
            _ => Parsed.Malformed,
        };

        string Channel() => LogFields.Split(line[(timeEnd + 1)..])[0];
    }

    /// <summary>Nearly every line of a long log is of this one form, which is read without making any text.</summary>
    private bool TryParseUsual(ReadOnlySpan<char> line, out LoggedFrame logged)
    {
        logged = default;
        int timeEnd = line.IndexOf(") ");
        int frameStart = line.LastIndexOf(' ') + 1;
        if (line[0] != '(' || timeEnd < 0 || frameStart <= timeEnd + 3)
        {
            return false;
        }

        ReadOnlySpan<char> channel = line[(timeEnd + 2)..(frameStart - 1)];
        bool isUsual =
            !channel.ContainsAny(" \t")
            & double.TryParse(line[1..timeEnd], NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double seconds)
            & CanFrame.TryParse(line[frameStart..], out CanFrame frame);
        _channel = channel.SequenceEqual(_channel) ? _channel : channel.ToString();
        logged = new LoggedFrame(seconds, _channel, frame);
        return isUsual && double.IsFinite(seconds);
    }

    private static double? Seconds(string text)
    {
        if (LogFields.Time(text) is { } seconds)
        {
            return seconds;
        }

        bool isDate = DateTimeOffset.TryParse(
            text,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out DateTimeOffset time);
        return isDate ? (time - DateTimeOffset.UnixEpoch).TotalSeconds : null;
    }

    private static CanFrame? Plain(string id, string length, string[] bytes)
    {
        if (bytes is [.., "ERRORFRAME"])
        {
            return CanFrame.TryParse($"{id}#{string.Concat(bytes[..^1])}", out CanFrame error) ? error : null;
        }

        return LogFields.Frame(id, isExtended: id.Length == 8, isRemote: bytes is ["REMOTE", ..], length, bytes);
    }
}
