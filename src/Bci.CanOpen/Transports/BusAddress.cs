using System.Globalization;
using System.Text.RegularExpressions;

namespace Bci.CanOpen;

/// <summary>Where a bus is, and how to open it.</summary>
internal abstract partial record BusAddress
{
    public const string Forms = "can0, socketcan:can0, socketcand://HOST:PORT/can0 or slcan:/dev/ttyACM0";

    /// <exception cref="FormatException">The text names no bus.</exception>
    public static BusAddress Parse(string text)
    {
        text = text.Trim();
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

    /// <summary>Blocks for at most a few seconds.</summary>
    /// <exception cref="IOException">The bus cannot be opened now.</exception>
    public abstract ICanLink Open(BusCounters counters);

    private static SocketCanAddress? SocketCan(string name) => InterfaceName().IsMatch(name) ? new SocketCanAddress(name) : null;

    private static SocketcandAddress? Socketcand(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out Uri? uri) && uri is { IdnHost.Length: > 0, Port: not 0, PathAndQuery: ['/', .. var name] } && InterfaceName().IsMatch(name)
            ? new SocketcandAddress(uri.IdnHost, uri.Port < 0 ? SocketcandAddress.DefaultPort : uri.Port, name)
            : null;

    private static SlcanAddress? Slcan(string text) => text.Split("?bitrate=") switch
    {
        [{ Length: > 0 } path] when !path.Contains('?', StringComparison.Ordinal) => new SlcanAddress(path, SlcanAddress.DefaultBitsPerSecond),
        [{ Length: > 0 } path, var rate] => int.TryParse(rate, CultureInfo.InvariantCulture, out int bits) && SlcanLink.BitRates.Contains(bits)
            ? new SlcanAddress(path, bits)
            : throw new FormatException($"SLCAN has no bit rate '{rate}'. Choose from {string.Join(", ", SlcanLink.BitRates)}."),
        _ => null,
    };

    [GeneratedRegex(@"^[A-Za-z0-9_.-]{1,15}\z")]
    private static partial Regex InterfaceName();
}

internal sealed record SocketCanAddress(string Interface) : BusAddress
{
    public override ICanLink Open(BusCounters counters) => new SocketCanLink(Interface, counters);

    public override string ToString() => $"socketcan:{Interface}";
}

internal sealed record SocketcandAddress(string Host, int Port, string Name) : BusAddress
{
    public const int DefaultPort = 29536;

    public override ICanLink Open(BusCounters counters) => SocketcandLink.Connect(this, counters);

    public override string ToString() => $"socketcand://{(Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]" : Host)}:{Port}/{Name}";
}

internal sealed record SlcanAddress(string Path, int BitsPerSecond) : BusAddress
{
    public const int DefaultBitsPerSecond = 250_000;

    public override ICanLink Open(BusCounters counters) => SlcanLink.Open(this, counters);

    public override string ToString() => BitsPerSecond == DefaultBitsPerSecond ? $"slcan:{Path}" : $"slcan:{Path}?bitrate={BitsPerSecond}";
}
