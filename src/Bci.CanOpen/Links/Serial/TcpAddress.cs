namespace Bci.CanOpen.Links.Serial;

/// <summary>A TCP server whose bytes are passed on as a serial line's are.</summary>
internal sealed record TcpAddress(string Host, int Port) : BusAddress
{
    /// <exception cref="FormatException">The text names no server.</exception>
    public static TcpAddress Parse(string text, int usualPort) =>
        Uri.TryCreate(text.Trim(), UriKind.Absolute, out Uri? uri)
        && uri is { Scheme: "tcp", IdnHost.Length: > 0, Port: not 0, PathAndQuery: "" or "/" }
            ? new(uri.IdnHost, uri.Port < 0 ? usualPort : uri.Port)
            : throw new FormatException($"'{text}' is not a server. Write tcp://192.168.1.20:{usualPort}.");

    public override ICanLink Open(BusCounters counters) => new TcpLink(TcpConnection.Open(Host, Port, ToString()), ToString());

    public override string ToString() => $"tcp://{(Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]" : Host)}:{Port}";
}
