using System.Buffers;
using System.Text;
using Bci.CanOpen;
using Bci.CanOpen.Logs;

namespace Bci.Host.Watching;

/// <summary>
/// A serial line's traffic, one message to a line: '>' or '&lt;', and then hexadecimal bytes, or the text of a message that
/// begins with '~'.
/// </summary>
internal static class SerialCapture
{
    public const string Channel = "serial";

    /// <summary>Such a file has no times.</summary>
    private const double SecondsBetweenMessages = 0.01;

    public static bool IsMessage(string line) => line is ['>' or '<', ..];

    public static bool IsBlank(string line) => line is [] or ['#', ..];

    /// <summary>Each message as frames of up to eight bytes, as a serial port gives them, and an empty one for its end.</summary>
    public static IEnumerable<LoggedFrame> Read(IEnumerable<(int Number, string Text)> lines, Action<int> skipped)
    {
        long count = 0;
        foreach ((int number, string line) in lines.Where(line => !IsBlank(line.Text)))
        {
            if (!IsMessage(line) || BytesOf(line[1..].Trim()) is not [_, ..] bytes)
            {
                skipped(number);
                continue;
            }

            double seconds = count++ * SecondsBetweenMessages;
            foreach (byte[] chunk in bytes.Chunk(8).Append([]))
            {
                yield return new LoggedFrame(seconds, Channel, new CanFrame(0, chunk)) { Line = number };
            }
        }
    }

    private static byte[]? BytesOf(string message)
    {
        if (message.StartsWith('~'))
        {
            return Encoding.ASCII.GetBytes($"{message}\r");
        }

        string digits = string.Concat(LogFields.Split(message));
        byte[] bytes = new byte[digits.Length / 2];
        return Convert.FromHexString(digits, bytes, out _, out _) == OperationStatus.Done ? bytes : null;
    }
}
