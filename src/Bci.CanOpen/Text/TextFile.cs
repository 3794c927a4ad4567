using System.Text;
using System.Text.Unicode;

namespace Bci.CanOpen;

/// <summary>Reads text however an editor saved it: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or Windows-1252.</summary>
internal static class TextFile
{
    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <exception cref="InvalidDataException">The file is larger than <paramref name="maxBytes"/>.</exception>
    public static string Read(string path, int maxBytes) => Decode(ReadBytes(path, maxBytes));

    /// <exception cref="InvalidDataException">The file is larger than <paramref name="maxBytes"/>.</exception>
    public static byte[] ReadBytes(string path, int maxBytes)
    {
        using FileStream file = File.OpenRead(path);
        using var content = new MemoryStream();
        byte[] chunk = new byte[64 * 1024];

        // Pipes and devices state no length, so the count is checked as it grows too.
        bool tooLarge = file.CanSeek && file.Length > maxBytes;
        while (!tooLarge && file.Read(chunk) is > 0 and var count)
        {
            content.Write(chunk, 0, count);
            tooLarge = content.Length > maxBytes;
        }

        return tooLarge ? throw new InvalidDataException($"The file is larger than the limit of {Size(maxBytes)}.") : content.ToArray();
    }

    public static string Decode(ReadOnlySpan<byte> bytes) => (bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32.GetString(bytes),
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode.GetString(bytes),
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode.GetString(bytes),
        [0xEF, 0xBB, 0xBF, .. var rest] => DecodeUnmarked(rest),
        _ => DecodeUnmarked(bytes),
    }).TrimStart('\uFEFF').TrimEnd('\u001A', '\0'); // DOS editors end a file with Ctrl-Z.

    public static string DecodeUnmarked(ReadOnlySpan<byte> bytes) => (Utf8.IsValid(bytes) ? Encoding.UTF8 : Windows1252).GetString(bytes);

    /// <summary>Lines ended by CR, LF or both, numbered from 1 and trimmed.</summary>
    public static IEnumerable<(int Number, string Text)> Lines(string text)
    {
        using var reader = new StringReader(text);
        for (int number = 1; reader.ReadLine() is { } line; number++)
        {
            yield return (number, line.Trim());
        }
    }

    private static string Size(int bytes) => bytes >= 1 << 20 ? $"{bytes >> 20} MiB" : $"{bytes >> 10} KiB";
}
