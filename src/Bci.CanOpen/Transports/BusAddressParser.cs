using System.Globalization;
using System.Text.RegularExpressions;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Serial;
using Bci.CanOpen.Links.Slcan;
using Bci.CanOpen.Links.SocketCan;
using Bci.CanOpen.Links.Socketcand;

namespace Bci.CanOpen.Transports;

/// <summary>Reads the address of a CAN bus, as a user writes it.</summary>
internal static partial class BusAddressParser
{
    public const string Forms = "can0, socketcan:can0, socketcand://HOST:PORT/can0 or slcan:/dev/ttyACM0";

    /// <exception cref="FormatException">The text names no bus.</exception>
    public static BusAddress Parse(string text)
    {
        text = text.Trim();
        SerialAddress.RefuseWindowsPort(text);
        if (text.StartsWith("/dev/", StringComparison.Ordinal) || text.StartsWith("tty", StringComparison.Ordinal))
        {
            throw new FormatException($"'{text}' is not a bus, but a serial port. For a CAN adapter, write slcan:/dev/ttyACM0.");
        }

        if (text.StartsWith("serial:", StringComparison.OrdinalIgnoreCase))
        {
            throw new FormatException(
                $"'{text}' is a serial line, and a CAN bus is needed here. Check the profile, or write one of these: {Forms}.");
        }

        BusAddress? address = text.Split(':', 2) switch
        {
            [var name] => SocketCan(name),
            [var scheme, var rest] => scheme.ToLowerInvariant() switch
            {
                "socketcan" => SocketCan(rest),
                "socketcand" => Socketcand(text),
                "slcan" => Slcan(rest),
                _ => null,
            },
            _ => null,
        };
        return address ?? throw new FormatException($"'{text}' is not a bus. Write {Forms}.");
    }

    private static SocketCanAddress? SocketCan(string name) =>
        InterfaceName().IsMatch(name) ? new SocketCanAddress(name) : null;

    private static SocketcandAddress? Socketcand(string text)
    {
        if (!Uri.TryCreate(text, UriKind.Absolute, out Uri? uri))
        {
            return null;
        }

        if (uri is not { IdnHost.Length: > 0, Port: not 0, PathAndQuery: ['/', .. var name] } || !InterfaceName().IsMatch(name))
        {
            return null;
        }

        return new SocketcandAddress(uri.IdnHost, uri.Port < 0 ? SocketcandAddress.DefaultPort : uri.Port, name);
    }

    private static SlcanAddress? Slcan(string text) =>
        text.Split("?bitrate=") switch
        {
            [['~', ..], ..] =>
                throw new FormatException($"'{text}' is not expanded as in a shell. Write the whole path, from /."),
            [{ Length: > 0 } path] when !path.Contains('?', StringComparison.Ordinal) => new SlcanAddress(
                path,
                SlcanAddress.DefaultBitsPerSecond),
            [{ Length: > 0 } path, var rate] => new SlcanAddress(path, ParseBitRate(rate)),
            _ => null,
        };

    [GeneratedRegex(@"^[A-Za-z0-9_.-]{1,15}\z")]
    private static partial Regex InterfaceName();

    private static int ParseBitRate(string text)
    {
        if (int.TryParse(text, CultureInfo.InvariantCulture, out int bits) && SlcanLink.BitRates.Contains(bits))
        {
            return bits;
        }

        throw new FormatException($"SLCAN has no bit rate '{text}'. Choose from {string.Join(", ", SlcanLink.BitRates)}.");
    }
}
