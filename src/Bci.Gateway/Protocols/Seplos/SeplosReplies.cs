using static Bci.Gateway.Protocols.Serial.BigEndian;

namespace Bci.Gateway.Protocols.Seplos;

/// <summary>The layouts of a Seplos V2 pack's replies. Numbers are big-endian, and lists follow their own counts.</summary>
internal static class SeplosReplies
{
    public const int HistoryBytes = 97;
    public const int CellSensors = 4;

    public static bool HasShapeOf(SeplosCommand command, ReadOnlySpan<byte> data) =>
        command switch
        {
            SeplosCommand.Telemetry => IsTelemetry(data),
            SeplosCommand.Alarms => IsAlarms(data),
            SeplosCommand.Parameters => data.Length >= 150 && data[1] == 0x3C && data[122] == 0x1B,
            SeplosCommand.History => data.Length is 0 or HistoryBytes,
            SeplosCommand.Identity => data.Length == 32,
            _ => data.Length == 30,
        };

    public static double Amperes(ReadOnlySpan<byte> data, int at) => SignedWord(data, at) / 100.0;

    /// <summary>The flags of an answer to <see cref="SeplosCommand.Alarms"/>.</summary>
    public static ReadOnlySpan<byte> Flags(ReadOnlySpan<byte> data) =>
        data.Slice(After(data, After(data, 2, 1), 1) + 3, SeplosFlags.Bytes);

    public static string Model(ReadOnlySpan<byte> identity) =>
        $"{Text(identity[..10])}, firmware {identity[10]}.{identity[11]:00}";

    private static bool IsTelemetry(ReadOnlySpan<byte> data)
    {
        int sensors = After(data, 2, 2);
        int words = After(data, sensors, 2) + 6;
        return After(data, words, 2) == data.Length && data[2] > 0 && data[sensors] >= CellSensors && data[words] >= 5;
    }

    private static bool IsAlarms(ReadOnlySpan<byte> data)
    {
        int sensors = After(data, 2, 1);
        int flags = After(data, sensors, 1) + 2;
        return After(data, flags, 1) == data.Length && data[flags] >= SeplosFlags.Bytes;
    }
}
