using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Bci.Host;

/// <summary>Reads [http], [modbus] and [mqtt].</summary>
internal sealed class NetworksReader(TomlReader toml, Func<string, string> readFile)
{
    private const int ShortestToken = 16;

    public HttpOptions ReadHttp()
    {
        IPEndPoint listen = toml.Parsed("http.listen", HttpOptions.ParseEndPoint) ?? HttpOptions.ParseEndPoint(HttpOptions.DefaultListen);
        var http = new HttpOptions(listen, toml.Parsed("http.view_token", Token), toml.Parsed("http.control_token", Token), ReadTls());
        if (!IPAddress.IsLoopback(listen.Address) || toml.Has("http.view_token") || toml.Has("http.control_token"))
        {
            toml.Require("http.view_token", "\"...\", with the output of 'openssl rand -hex 16'. Listening beyond loopback needs two tokens.");
            toml.Require("http.control_token", "\"...\", with the output of 'openssl rand -hex 16'. Listening beyond loopback needs two tokens.");
        }

        if (http.ViewToken is not null && http.ViewToken == http.ControlToken)
        {
            toml.Refuse("http.control_token", "http.control_token must differ from http.view_token.");
        }

        return http;

        static string Token(string text) => text.Length >= ShortestToken && text.All(character => character is > ' ' and <= '~')
            ? text
            : throw new FormatException($"a token is at least {ShortestToken} ASCII characters without spaces.");
    }

    public ModbusOptions? ReadModbus()
    {
        var modbus = new ModbusOptions(toml.Parsed("modbus.listen", HttpOptions.ParseEndPoint) ?? new(IPAddress.Loopback, 502), toml.Switch("modbus.allow_control") == true);
        return toml.Has("modbus") ? modbus : null;
    }

    public MqttOptions? ReadMqtt()
    {
        Uri? url = toml.Parsed("mqtt.url", text =>
            Uri.TryCreate(text.Trim(), UriKind.Absolute, out Uri? given) && given is { Scheme: "mqtt" or "mqtts", Host: [_, ..], UserInfo: "", PathAndQuery: "" or "/" }
                ? given
                : throw new FormatException("write mqtt://HOST:1883, or mqtts://HOST:8883 for TLS. Credentials go in mqtt.username and mqtt.password."));
        var mqtt = new MqttOptions(url!, toml.Switch("mqtt.allow_control") == true)
        {
            Username = toml.Text("mqtt.username"),

            // Not by Text, which would repeat a wrong one in its message.
            Password = toml.Read("mqtt.password", "text in quotes", value => value as string ?? $"{value}"),
            Topic = toml.Parsed("mqtt.topic", Topic) ?? "bci",
            DiscoveryPrefix = toml.Parsed("mqtt.discovery_prefix", Topic) ?? "homeassistant",
            Discovers = toml.Switch("mqtt.discovery") != false,
            Authorities = toml.Parsed("mqtt.ca_certificate", path => url?.Scheme == "mqtt" ? throw new FormatException("it needs an mqtts:// URL.") : Certificates(readFile(path))),
        };
        if (toml.Has("mqtt"))
        {
            toml.Require("mqtt.url", "\"mqtt://127.0.0.1:1883\"");
        }

        return url is null ? null : mqtt;

        static string Topic(string text) => text.Length <= 100 && text.Split('/').All(level => level is [_, ..] && level.All(character => char.IsAsciiLetterOrDigit(character) || character is '_' or '-'))
            ? text
            : throw new FormatException("write up to 100 letters, digits, '_' and '-', with '/' between levels.");
    }

    private static X509Certificate2Collection Certificates(string pem)
    {
        X509Certificate2Collection certificates = [];
        try
        {
            certificates.ImportFromPem(pem);
        }
        catch (CryptographicException)
        {
            certificates.Clear();
        }

        return certificates.Count > 0 ? certificates : throw new FormatException("the file has no certificate in PEM.");
    }

    private TlsIdentity? ReadTls()
    {
        if (toml.Has("http.tls_certificate") || toml.Has("http.tls_key"))
        {
            toml.Require("http.tls_certificate", "\"certificate.pem\"");
            toml.Require("http.tls_key", "\"key.pem\"");
        }

        string? key = toml.Parsed("http.tls_key", readFile);
        return toml.Parsed("http.tls_certificate", path => key is null ? null : TlsIdentity.FromPem(readFile(path), key));
    }
}
