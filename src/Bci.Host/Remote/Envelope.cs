using System.IO.Compression;
using System.Text;

namespace Bci.Host;

/// <summary>A request or reply as it travels through the <see cref="ToolChannel"/>: gzip of one line and the body.</summary>
/// <remarks>That shrinks a status to a tenth, and the checksum keeps a garbled request from being carried out.</remarks>
internal static class Envelope
{
    private const int MostReplyBytes = 16 << 20;

    /// <summary>For example "GET status".</summary>
    public static byte[] Seal(Request request) => Seal($"{request.Method} {request.Target}", request.Body);

    /// <summary>For example "200 application/json".</summary>
    public static byte[] Seal(Reply reply) => Seal($"{reply.Status} {reply.ContentType}", reply.Body);

    /// <exception cref="InvalidDataException">It is garbled or too large.</exception>
    public static Request OpenRequest(ReadOnlyMemory<byte> sealedBytes, Source source)
    {
        (string method, string target, byte[] body) = Open(sealedBytes, WebHost.MostRequestBytes);
        return new Request(method, target, body, source);
    }

    /// <exception cref="InvalidDataException">It is garbled or too large.</exception>
    public static Reply OpenReply(ReadOnlyMemory<byte> sealedBytes) =>
        Open(sealedBytes, MostReplyBytes) is var (status, type, body) && int.TryParse(status, out int number) && number is >= 200 and < 600

            // Whoever is on the bus must not get a browser to run what it sends.
            ? new Reply(number, type == Reply.JsonType ? type : Reply.TextType, body)
            : throw new InvalidDataException("The answer has no status.");

    private static byte[] Seal(string line, byte[] body)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(Encoding.UTF8.GetBytes($"{line}\n"));
            gzip.Write(body);
        }

        return packed.ToArray();
    }

    private static (string First, string Second, byte[] Body) Open(ReadOnlyMemory<byte> packed, int mostBytes)
    {
        // GZipStream takes a stream that ends early for a whole one, so the length that ends it is checked here.
        long length = packed.Length > 4 ? (long)LittleEndian.Read(packed.Span[^4..]) : 0;
        byte[] content = length <= mostBytes ? new byte[length + 1] : throw new InvalidDataException($"It is garbled, or larger than {mostBytes >> 10} KiB.");
        using var gzip = new GZipStream(new MemoryStream(packed.ToArray()), CompressionMode.Decompress);
        return gzip.ReadAtLeast(content, content.Length, throwOnEndOfStream: false) == length && Array.IndexOf(content, (byte)'\n') is > 0 and var end
            && Encoding.UTF8.GetString(content, 0, end).Split(' ', 2) is [var first, var second]
                ? (first, second, content[(end + 1)..^1])
                : throw new InvalidDataException("It is garbled.");
    }
}
