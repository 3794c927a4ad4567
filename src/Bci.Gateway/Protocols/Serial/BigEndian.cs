using System.Buffers.Binary;
using System.Text;

namespace Bci.Gateway.Protocols.Serial;

/// <summary>Fields as most packs send them.</summary>
internal static class BigEndian
{
    /// <summary>In tenths of a kelvin.</summary>
    public const int ZeroCelsius = 2731;

    public static int Word(ReadOnlySpan<byte> data, int at) => BinaryPrimitives.ReadUInt16BigEndian(data[at..]);

    public static int SignedWord(ReadOnlySpan<byte> data, int at) => BinaryPrimitives.ReadInt16BigEndian(data[at..]);

    public static double Celsius(ReadOnlySpan<byte> data, int at, int zero = ZeroCelsius) => (Word(data, at) - zero) / 10.0;

    public static string Text(ReadOnlySpan<byte> data) => Encoding.ASCII.GetString(data).Trim(' ', '\0');

    /// <summary>
    /// The position after a list whose count is at <paramref name="at"/>. Past the end, if there is no such list.
    /// </summary>
    public static int After(ReadOnlySpan<byte> data, int at, int bytesEach) =>
        at < data.Length ? at + 1 + (data[at] * bytesEach) : data.Length + 1;
}
