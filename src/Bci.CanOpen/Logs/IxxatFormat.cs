using System.Globalization;
using Bci.CanOpen.Frames;

namespace Bci.CanOpen.Logs;

/// <summary>
/// The trace of IXXAT's MiniMon: <c>"00:02:20.66";"83";"Std";"";"00 01 "</c>. A spreadsheet takes the quotes away, and may
/// put commas or tabs between the fields.
/// </summary>
internal sealed class IxxatFormat : ILogFormat
{
    private static readonly string[] Headings =
        ["ascii trace", "date", "start time", "stop time", "overruns", "baudrate", "time"];

    private static readonly char[] Separators = [';', '\t', ','];

    public Parsed Parse(string line, out LoggedFrame logged)
    {
        logged = default;
        string bare = line.Replace("\"", "", StringComparison.Ordinal).ToLowerInvariant();
        if (Array.Exists(Headings, heading => bare.StartsWith(heading, StringComparison.Ordinal)))
        {
            return Parsed.Other;
        }

        char separator = Separators.FirstOrDefault(bare.Contains);
        bool isCutShort = line.Count('"') % 2 != 0;
        if (isCutShort
            || bare.Split(separator, StringSplitOptions.TrimEntries) is not [var time, var id, var format, var flags, var data]
            || Seconds(time) is not { } seconds)
        {
            return Parsed.Malformed;
        }

        CanFrame? frame = format is "std" or "ext" ? Frame(id, format == "ext", flags, LogFields.Split(data)) : null;
        return LogFields.Conclude(seconds, "", frame, out logged);
    }

    /// <summary>In place of a remote request's data stand words, which end in its length.</summary>
    private static CanFrame? Frame(string id, bool isExtended, string flags, string[] data) =>
        flags.Contains("rtr", StringComparison.Ordinal)
            ? LogFields.Frame(id, isExtended, isRemote: true, data.LastOrDefault() ?? "0", [])
            : LogFields.Frame(id, isExtended, isRemote: false, $"{data.Length}", data);

    private static double? Seconds(string text) =>
        text.Split(':') is [var hours, var minutes, var seconds]
        && uint.TryParse(hours, NumberStyles.None, null, out uint wholeHours)
        && uint.TryParse(minutes, NumberStyles.None, null, out uint wholeMinutes)
            ? (3600.0 * wholeHours) + (60.0 * wholeMinutes) + LogFields.Time(seconds)
            : null;
}
