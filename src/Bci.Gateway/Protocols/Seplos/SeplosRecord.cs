using static Bci.Gateway.Protocols.Seplos.SeplosReplies;
using static Bci.Gateway.Protocols.Serial.BigEndian;

namespace Bci.Gateway.Protocols.Seplos;

/// <summary>An entry of a pack's history. The time is that of the pack's own clock.</summary>
internal sealed record SeplosRecord(
    string Time,
    double VoltageV,
    double CurrentA,
    double SocPercent,
    IReadOnlyList<string> Events,
    IReadOnlyList<double> CellVoltagesV,
    IReadOnlyList<double> TemperaturesC)
{
    private const int Cells = 16;
    private const int Sensors = 6;

    public static string CsvHeader
    {
        get
        {
            IEnumerable<string> cells = Enumerable.Range(1, Cells).Select(number => $"cell_{number}_v");
            IEnumerable<string> sensors = Enumerable.Range(1, Sensors).Select(number => $"sensor_{number}_c");
            return $"time,voltage_v,current_a,soc_percent,events,{string.Join(',', cells.Concat(sensors))}";
        }
    }

    public static SeplosRecord In(byte[] data)
    {
        string time = $"{Word(data, 2):0000}-{data[4]:00}-{data[5]:00} {data[6]:00}:{data[7]:00}:{data[8]:00}";
        byte[] flags = [.. data[11..17], 0, 0, 0, 0, 0, 0, .. data[19..21]];
        double[] cellVolts = [.. Enumerable.Range(0, Cells).Select(cell => Word(data, 27 + (2 * cell)) / 1000.0)];
        double[] celsius = [.. Enumerable.Range(0, Sensors).Select(sensor => Celsius(data, 59 + (2 * sensor)))];
        return new(
            time,
            VoltageV: Word(data, 73) / 100.0,
            CurrentA: Amperes(data, 71),
            SocPercent: Word(data, 79) / 10.0,
            [.. SeplosFlags.NamesIn(flags)],
            cellVolts,
            celsius);
    }

    public string ToCsv()
    {
        string measurements = string.Join(',', CellVoltagesV.Concat(TemperaturesC));
        return $"{Time},{VoltageV},{CurrentA},{SocPercent},\"{string.Join(", ", Events)}\",{measurements}";
    }
}
