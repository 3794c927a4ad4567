using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Bci.Gateway.Toml;

namespace Bci.Host.Configuration;

/// <summary>Reads [http], [modbus] and [mqtt].</summary>
/// <remarks>A certificate is read when its service starts, so that a missing one does not keep the bank dark.</remarks>
internal sealed class NetworksReader(TomlReader toml, Func<string, string> readFile, bool checksFiles)
{
    private const int MinTokenLength = 16;

    public HttpOptions ReadHttp()
    {
        IPEndPoint listen = toml.Parsed("http.listen", HttpOptions.ParseEndPoint)
            ?? HttpOptions.ParseEndPoint(HttpOptions.DefaultListen);
        var http = new HttpOptions(
            listen,
            toml.Parsed("http.view_token", ParseToken),
            toml.Parsed("http.control_token", ParseToken),
            ReadTls());
        if (!IPAddress.IsLoopback(listen.Address) || toml.Has("http.view_token") || toml.Has("http.control_token"))
        {
            const string Example =
                "\"...\", with the output of 'openssl rand -hex 16'. Listening beyond loopback needs two tokens.";
            toml.Require("http.view_token", Example);
            toml.Require("http.control_token", Example);
        }

        if (http.ViewToken is not null && http.ViewToken == http.ControlToken)
        {
            toml.Refuse("http.control_token", "http.control_token must differ from http.view_token.");
        }

        return http;
    }

    public ModbusOptions? ReadModbus()
    {
        var modbus = new ModbusOptions(
            toml.Parsed("modbus.listen", HttpOptions.ParseEndPoint) ?? new(IPAddress.Loopback, 502),
            toml.Switch("modbus.allow_control") == true,
            toml.Number("modbus.watchdog_s", 1, 600) is { } seconds ? TimeSpan.FromSeconds(seconds) : null);
        if (modbus is { Watchdog: not null, AllowsControl: false })
        {
            toml.Refuse("modbus.watchdog_s", "modbus.watchdog_s needs allow_control = true, since the PLC has to write.");
        }

        return toml.Has("modbus") ? modbus : null;
    }

    public MqttOptions? ReadMqtt()
    {
        Uri? url = toml.Parsed("mqtt.url", ParseBroker);
        var mqtt = new MqttOptions(url!, toml.Switch("mqtt.allow_control") == true)
        {
            Username = toml.Text("mqtt.username"),

            // Not by Text, which would repeat a wrong one in its message.
            Password = toml.Read("mqtt.password", "text in quotes", value => value as string ?? $"{value}"),
            Topic = toml.Parsed("mqtt.topic", ParseTopic) ?? "bci",
            DiscoveryPrefix = toml.Parsed("mqtt.discovery_prefix", ParseTopic) ?? "homeassistant",
            Discovers = toml.Switch("mqtt.discovery") != false,
            Authorities = toml.Parsed("mqtt.ca_certificate", path => AuthoritiesOf(url, path)),
        };
        if (toml.Has("mqtt"))
        {
            toml.Require("mqtt.url", "\"mqtt://127.0.0.1:1883\"");
        }

        return url is null ? null : mqtt;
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

        if (certificates.Count > 0)
        {
            return certificates;
        }

        throw new FormatException("the file has no certificate in PEM.");
    }

    private Func<T> ReadLater<T>(Func<T> read)
    {
        if (checksFiles)
        {
            read();
        }

        return read;
    }

    private Func<X509Certificate2Collection> AuthoritiesOf(Uri? broker, string path) =>
        broker?.Scheme == "mqtt"
            ? throw new FormatException("it needs an mqtts:// URL.")
            : ReadLater(() => Certificates(readFile(path)));

    private Func<TlsIdentity>? ReadTls()
    {
        if (toml.Has("http.tls_certificate") || toml.Has("http.tls_key"))
        {
            toml.Require("http.tls_certificate", "\"certificate.pem\"");
            toml.Require("http.tls_key", "\"key.pem\"");
        }

        Func<string>? key = toml.Parsed("http.tls_key", path => ReadLater(() => readFile(path)));
        return toml.Parsed(
            "http.tls_certificate",
            path => key is null ? null : ReadLater(() => TlsIdentity.FromPem(readFile(path), key())));
    }

    private static string ParseToken(string text)
    {
        if (text.Length < MinTokenLength || !text.All(character => character is > ' ' and <= '~'))
        {
            throw new FormatException($"a token is at least {MinTokenLength} ASCII characters without spaces.");
        }

        return text;
    }

    private static Uri ParseBroker(string text)
    {
        if (Uri.TryCreate(text.Trim(), UriKind.Absolute, out Uri? url)
            && url is { Scheme: "mqtt" or "mqtts", Host: [_, ..], UserInfo: "", PathAndQuery: "" or "/" })
        {
            return url;
        }

        throw new FormatException(
            "write mqtt://HOST:1883, or mqtts://HOST:8883 for TLS. Credentials go in mqtt.username and mqtt.password.");
    }

    private static string ParseTopic(string text)
    {
        if (text.Length > 100 || !text.Split('/').All(IsLevel))
        {
            throw new FormatException("write up to 100 letters, digits, '_' and '-', with '/' between levels.");
        }

        return text;

        static bool IsLevel(string level) =>
            level is [_, ..] && level.All(character => char.IsAsciiLetterOrDigit(character) || character is '_' or '-');
    }
}
