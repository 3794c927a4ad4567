using Bci.CanOpen.Frames;

namespace Bci.CanOpen.Logs;

/// <summary>
/// Vector's ASC: <c>17.876708 1 6F9 Rx d 2 05 0C</c>. Its header may choose decimal numbers, and times that count from the
/// line before.
/// </summary>
internal sealed class VectorFormat : ILogFormat
{
    private static readonly string[] Headings = ["date", "base", "internal", "no", "begin", "end", "start"];

    private bool _isDecimal;
    private bool _isRelative;
    private double _seconds;

    public Parsed Parse(string line, out LoggedFrame logged)
    {
        logged = default;
        string[] fields = LogFields.Split(line.ToLowerInvariant());
        if (fields is ["base", var numbers, .. var rest])
        {
            _isDecimal = numbers == "dec";
            _isRelative = rest.Contains("relative");
        }

        if (LogFields.Time(fields[0]) is not { } time)
        {
            return line[0] is '/' or ';' or '#' || Headings.Contains(fields[0]) ? Parsed.Other : Parsed.Malformed;
        }

        _seconds = _isRelative ? _seconds + time : time;
        return fields switch
        {
            [_, "canfd", ..] => Parsed.Malformed,
            [_, var channel, "errorframe", ..] => LogFields.Conclude(_seconds, channel, LogFields.BusError, out logged),
            [_, var channel, var id, "rx" or "tx", .. var frame] => LogFields.Conclude(
                _seconds,
                channel,
                Frame(id, frame),
                out logged),
            [_, var channel, var word, ..] when IsEvent(channel, word) => Parsed.Other,
            _ => Parsed.Malformed,
        };
    }

    /// <summary>Such as "Start of measurement", "CAN 1 Status" or "1 Statistic:". A frame that is cut short is none.</summary>
    private static bool IsEvent(string first, string second) =>
        (first.All(char.IsAsciiLetter) && first != "can") || second.EndsWith(':') || (first == "can" && second is [_]);

    private CanFrame? Frame(string id, string[] fields) =>
        fields switch
        {
            ["d", var length, .. var bytes] => LogFields.Frame(
                id.TrimEnd('x'),
                id.EndsWith('x'),
                isRemote: false,
                length,
                bytes,
                _isDecimal),
            ["r", .. var rest] => LogFields.Frame(
                id.TrimEnd('x'),
                id.EndsWith('x'),
                isRemote: true,
                rest is [[_] length, ..] ? length : "0",
                [],
                _isDecimal),
            _ => null,
        };
}
