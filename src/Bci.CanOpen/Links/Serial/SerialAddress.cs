using System.Text.RegularExpressions;

namespace Bci.CanOpen.Links.Serial;

/// <summary>A serial line that carries another protocol than CAN.</summary>
internal sealed partial record SerialAddress(string Path, int Baud) : BusAddress
{
    /// <exception cref="FormatException">The text names no serial port.</exception>
    public static SerialAddress Parse(string text, int usualBaud)
    {
        RefuseWindowsPort(text);
        if (text.Trim().Split(':', 2) is not [var scheme, var rest]
            || !scheme.Equals("serial", StringComparison.OrdinalIgnoreCase))
        {
            throw new FormatException($"'{text}' is not a serial port. Write serial:/dev/ttyUSB0.");
        }

        string speeds = string.Join(", ", SerialPort.Speeds.Keys);
        return rest.Split("?baud=") switch
        {
            [{ Length: > 0 } path] when !path.Contains('?', StringComparison.Ordinal) => new(path, usualBaud),
            [{ Length: > 0 } path, var speed] when int.TryParse(speed, out int baud) && SerialPort.Speeds.ContainsKey(baud) =>
                new(path, baud),
            _ => throw new FormatException($"'{text}' must be a path, and may end in ?baud= with one of {speeds}."),
        };
    }

    /// <exception cref="FormatException">It is one, such as COM3.</exception>
    public static void RefuseWindowsPort(string text)
    {
        if (WindowsPort().IsMatch(text))
        {
            throw new FormatException(
                $"'{text}' is a port of Windows. Here an adapter is /dev/ttyACM0 or /dev/ttyUSB0: see 'ls /dev/serial/by-id'.");
        }
    }

    public override ICanLink Open(BusCounters counters) => new SerialLink(SerialPort.Open(Path, Baud), Path);

    public override ICanLink OpenToListen(BusCounters counters) =>
        new SerialLink(SerialPort.Open(Path, Baud, Libc.ReadOnly), Path);

    public override string ToString() => $"serial:{Path}?baud={Baud}";

    [GeneratedRegex(@"^\s*(\w+:)?(\\\\\.\\)?COM\d+($|[?:\s])", RegexOptions.IgnoreCase)]
    private static partial Regex WindowsPort();
}
