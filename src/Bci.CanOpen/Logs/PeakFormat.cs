using Bci.CanOpen.Frames;

namespace Bci.CanOpen.Logs;

/// <summary>
/// PEAK's traces. Version 2 names its columns in a header, and those of version 1 are written here in the same letters:
/// N number, O milliseconds, T type, B bus, I identifier, d direction, R reserved, l or L length, D data.
/// </summary>
internal sealed class PeakFormat : ILogFormat
{
    private string? _columns;

    public Parsed Parse(string line, out LoggedFrame logged)
    {
        logged = default;
        if (line[0] == ';')
        {
            NoteHeader(line.Replace(" ", "", StringComparison.Ordinal));
            return Parsed.Other;
        }

        string[] fields = LogFields.Split(line.ToUpperInvariant());
        string? columns = fields[0] is [>= '0' and <= '9', .., ')'] ? ColumnsOfVersion1(fields) : _columns;
        if (columns is null)
        {
            return Parsed.Malformed;
        }

        string[] data = fields[Math.Min(columns.Length - 1, fields.Length)..];
        double? seconds = LogFields.Time(Field('O')) / 1000;
        return Field('T') switch
        {
            _ when seconds is null => Parsed.Malformed,
            "ER" or "ERROR" => LogFields.Conclude(seconds, Field('B'), LogFields.BusError, out logged),
            "ST" or "EC" or "EV" or "WARNG" => Parsed.Other,
            _ when Field('I') == "FFFFFFFF" => Parsed.Other,
            "" or "RX" or "TX" or "DT" or "RR" => LogFields.Conclude(seconds, Field('B'), Frame(), out logged),
            _ => Parsed.Malformed,
        };

        string Field(char column) => fields.ElementAtOrDefault(columns.IndexOf(column, StringComparison.Ordinal)) ?? "";

        CanFrame? Frame() =>
            LogFields.Frame(
                Field('I'),
                isExtended: Field('I').Length > 4,
                isRemote: Field('T') == "RR" || data is ["RTR", ..],
                Field('l') is "" ? Field('L') : Field('l'),
                data);
    }

    /// <summary>The line itself shows its version, so an excerpt without a header can be read too.</summary>
    private static string ColumnsOfVersion1(string[] fields) => fields switch
    {
        [_, _, "RX" or "TX" or "ERROR" or "WARNG", ..] => "NOTIlD",
        [_, _, _, "RX" or "TX" or "ERROR" or "WARNG", _, "-", ..] => "NOBTIRlD",
        [_, _, _, "RX" or "TX" or "ERROR" or "WARNG", ..] => "NOBTIlD",
        _ => "NOIlD",
    };

    private void NoteHeader(string header)
    {
        const string Columns = ";$COLUMNS=";
        if (header.StartsWith(Columns, StringComparison.OrdinalIgnoreCase)
            && header[Columns.Length..].Replace(",", "", StringComparison.Ordinal) is [_, ..] columns)
        {
            _columns = columns;
        }
        else if (header.StartsWith(";$FILEVERSION=2", StringComparison.OrdinalIgnoreCase))
        {
            _columns ??= "NOTIdlD";
        }
    }
}
