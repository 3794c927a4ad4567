using System.Text;
using System.Text.Unicode;

namespace Bci.CanOpen.Text;

/// <summary>
/// Reads text however an editor saved it: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or Windows-1252.
/// </summary>
internal static class TextFile
{
    private const int MaxStreamedLine = 16 << 10;
    private const char ByteOrderMark = '\uFEFF';
    private const char DosEndOfFile = '\u001A';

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

        if (tooLarge)
        {
            throw new InvalidDataException($"The file is larger than the limit of {Size(maxBytes)}.");
        }

        return content.ToArray();
    }

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> unmarked = bytes is [0xEF, 0xBB, 0xBF, .. var rest] ? rest : bytes;
        return TrimMarks(WideEncoding(bytes)?.GetString(bytes) ?? DecodeUnmarked(unmarked));
    }

    public static string DecodeUnmarked(ReadOnlySpan<byte> bytes) =>
        (Utf8.IsValid(bytes) ? Encoding.UTF8 : Windows1252).GetString(bytes);

    /// <summary>Lines ended by CR, LF or both, numbered from 1 and trimmed.</summary>
    public static IEnumerable<(int Number, string Text)> Lines(string text)
    {
        using var reader = new StringReader(text);
        for (int number = 1; reader.ReadLine() is { } line; number++)
        {
            yield return (number, line.Trim());
        }
    }

    /// <summary>As <see cref="Lines"/>, for a file of any size in which only ASCII matters.</summary>
    /// <exception cref="InvalidDataException">A line is longer than <see cref="MaxStreamedLine"/>.</exception>
    public static IEnumerable<(int Number, string Text)> StreamLines(string path)
    {
        using FileStream file = File.OpenRead(path);
        byte[] start = new byte[4];
        if (file.CanSeek)
        {
            RandomAccess.Read(file.SafeFileHandle, start, fileOffset: 0);
        }

        using var reader = new StreamReader(file, WideEncoding(start) ?? Encoding.UTF8);
        char[] buffer = new char[4 * MaxStreamedLine];
        int unread = 0;
        int filled = 0;
        bool isAtEnd = false;
        for (int number = 1; unread < filled || !isAtEnd;)
        {
            int length = buffer.AsSpan(unread..filled).IndexOfAny('\r', '\n');
            if ((length < 0 ? filled - unread : length) > MaxStreamedLine)
            {
                throw new InvalidDataException($"Line {number} is longer than the limit of {MaxStreamedLine} characters.");
            }

            // A CR at the end of the buffer may be the first half of a line end.
            if (!isAtEnd && (length < 0 || unread + length == filled - 1))
            {
                Array.Copy(buffer, unread, buffer, 0, filled -= unread);
                unread = 0;
                int count = reader.Read(buffer, filled, buffer.Length - filled);
                filled += count;
                isAtEnd = count == 0;
                continue;
            }

            length = length < 0 ? filled - unread : length;

            // NULs stay, since they stand where a power cut has lost lines.
            yield return (number++, new string(buffer, unread, length).Trim(ByteOrderMark, DosEndOfFile).Trim());
            unread += length;
            unread += buffer.AsSpan(unread..filled).StartsWith("\r\n") ? 2 : 1;
        }
    }

    private static Encoding? WideEncoding(ReadOnlySpan<byte> start) => start switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    private static string TrimMarks(string text) => text.TrimStart(ByteOrderMark).TrimEnd(DosEndOfFile, '\0');

    private static string Size(int bytes) => bytes >= 1 << 20 ? $"{bytes >> 20} MiB" : $"{bytes >> 10} KiB";
}
