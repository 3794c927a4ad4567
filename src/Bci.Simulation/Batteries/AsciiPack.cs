using System.Text;

namespace Bci.Simulation.Batteries;

/// <summary>A pack of the '~' family. Its data are written as the hexadecimal text that goes on the wire.</summary>
internal abstract class AsciiPack(BatterySlot slot, string version) : SerialPack(slot)
{
    /// <summary>With their count before them.</summary>
    protected string CellList => $"{Cells.CellCount:X2}{CellWords}";

    protected string CellWords => string.Concat(CellMillivolts.Select(millivolts => Word(millivolts)));

    protected static string Word(double value) => $"{Round(value) & 0xFFFF:X4}";

    protected static string Zeros(int bytes) => new('0', 2 * bytes);

    protected static string Hex(string text) => Convert.ToHexString(Encoding.ASCII.GetBytes(text));

    protected string MillivoltWord() => Word(Math.Clamp(TellVolts() * 1000, 0, ushort.MaxValue));

    protected string SensorWords(int count, int zeroCelsius = 2731) =>
        string.Concat(Enumerable.Repeat(Word((TellCelsius() * 10) + zeroCelsius), count));

    /// <summary>Null is a command that it does not know.</summary>
    protected abstract string? Answer(int command, string data);

    protected override byte[]? Answer(ReadOnlySpan<byte> heard)
    {
        if (heard[^1] != '\r' || heard.LastIndexOf((byte)'~') is not (>= 0 and var start))
        {
            return null;
        }

        string request = Encoding.ASCII.GetString(heard[start..^1]);
        bool isForUs = request.Length >= 17 && request.StartsWith($"~{version}{NodeId:X2}46", StringComparison.Ordinal);
        bool isSound = isForUs && request[1..].All(char.IsAsciiHexDigit) && request[^4..] == Checksum(request[1..^4]);
        if (!isSound || Convert.ToInt32(request[7..9], 16) is not (>= 0x40 and var command))
        {
            return null;
        }

        Commands.Add(command);
        return Frame(Answer(command, request[13..^4]));
    }

    private static string Checksum(string text) => Word(-text.Sum(character => character));

    private byte[] Frame(string? data)
    {
        string length = $"{data?.Length ?? 0:X3}";
        int lengthChecksum = -length.Sum(digit => Convert.ToInt32($"{digit}", 16)) & 15;
        string body = $"{version}{NodeId:X2}46{(data is null ? "04" : "00")}{lengthChecksum:X}{length}{data}";
        return Encoding.ASCII.GetBytes($"~{body}{Checksum(body)}\r");
    }
}
