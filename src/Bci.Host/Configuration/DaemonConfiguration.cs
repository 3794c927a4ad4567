using System.Net;

namespace Bci.Host;

/// <summary>All that bci.toml says.</summary>
internal sealed record DaemonConfiguration(string StateDirectory, BusAddress MasterBus, BusAddress? SlaveBus, Installation Installation, Settings Settings, HttpOptions Http);

/// <summary>Without tokens, the daemon listens on loopback only.</summary>
internal sealed record HttpOptions(IPEndPoint Listen, string? ViewToken = null, string? ControlToken = null)
{
    public const string DefaultListen = "127.0.0.1:8418";

    /// <exception cref="FormatException">The text is not an address with a port.</exception>
    public static IPEndPoint ParseEndPoint(string text) =>
        IPEndPoint.TryParse(text.Replace("localhost:", "127.0.0.1:", StringComparison.OrdinalIgnoreCase), out IPEndPoint? endPoint) && text.EndsWith($":{endPoint.Port}", StringComparison.Ordinal)
            ? endPoint
            : throw new FormatException($"'{text}' is not an IP address with a port. Write it like {DefaultListen}.");
}
