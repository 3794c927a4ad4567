using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.CanOpen.Transports;
using Bci.Gateway.Setup;
using Bci.Host.Cli.Remote;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Interfaces.Web;
using Bci.Host.Platform;
using Bci.Testing;
using Bci.Tests.Docs;

namespace Bci.Tests.Host;

[Collection(nameof(DaemonTests))]
[Trait("Clock", "Real")]
public class RoutesTests
{
    [Fact]
    public async Task The_simulation_changes_one_battery_and_applies_all_of_a_request_or_none()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();

        (int refusal, JsonNode why) = await bci.SendAsync("PATCH", "simulation", """{"load_a": 7, "charger": false}""");
        (int done, JsonNode after) = await bci.SendAsync("PATCH", "simulation", """{"node": 11, "temperature_c": 31}""");

        Assert.Equal((400, "charger cannot be set: there is no charger."), (refusal, (string)why["message"]));
        Assert.Equal((200, 0, 31), (done, (double)after["load_a"], (double)after["plant"]["temperature_max_c"]));
        Assert.DoesNotContain(after["fields"].AsArray(), field => (string)field["name"] is "charger" or "stall_s");
    }

    [Fact(Explicit = true)]
    public async Task A_newcomers_mistakes_are_answered_with_what_to_do()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        await bci.ConnectAsync();

        (int status, JsonNode body) = await bci.SendAsync("PATCH", "simulation", """{"load": 50}""");
        Assert.Equal(
            (400, "load is not a field. The nearest is load_a."),
            (status, (string)body["message"]));
        await Eventually.GetAsync(
            () => bci.RunAsync("heater on"),
            outcome => outcome.Output.Contains("below heater.endpoint_c"));
        Assert.Contains("set in the configuration file", (await bci.RunAsync("settings set slave.module=victron")).Error);
        Assert.Contains("0x3101:5 has the reason", (await bci.SdoAsync("write --node 1 0x3100:0 5")).Error);
        Assert.Contains("thousandths", (await bci.SdoAsync("write --node 1 0x3202:1 10")).Error);
        Assert.Contains("0x1010:1", (await bci.SdoAsync("write --node 1 0x3202:1 10000")).Output);
        Outcome demo = await Cli.RunAsync("demo", "--listen", "127.0.0.1:0", "--http", bci.Daemon.Url.Authority);
        Assert.Contains("another program has that port. Stop it, or choose another port in http.listen", demo.Error);
    }

    [Fact(Explicit = true)]
    public async Task Each_operating_command_works_over_either_bus_and_is_logged_as_coming_from_there()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        foreach ((string source, Func<string, Task<Outcome>> run) in ((string, Func<string, Task<Outcome>>)[])
                [
                    ("master_bus", command => Cli.RunAsync([.. command.Split(' '), "--bus", bci.Bus])),
                    ("slave_bus", bci.OverSlaveBusAsync),
                ])
        {
            Assert.Matches(@"\n +11 +1 +(PDO|SDO) +13\.", (await run("scan")).Output);
            await Eventually.GetAsync(() => run("precharge"), outcome => outcome.ExitCode == 0);
            (await run("on")).Succeeded();
            await Eventually.GetAsync(() => run("status --json"), outcome => (string)outcome.Json["state"] == "on");
            Assert.Equal(new Outcome(1, "", "Refused: Contactors are closed. Give OFF first.\n"), await run("scan"));
            Assert.Equal(new Outcome(0, "Accepted.\n", ""), await run("off"));
            await Eventually.TrueAsync(() => bci.Contactors == "000");
            (await run("reset")).Succeeded();
            Assert.Equal("The heaters are off, disabled.\n", (await run("heater disabled")).Output);
            Assert.Matches(
                $"duration_s +{source.Length} +s +stored",
                (await run($"settings set precharge.duration_s={source.Length}")).Output);
            Assert.Contains("This controller has no substrings", (await run("strings")).Error);

            JsonArray events = (await run("events --json --limit 1000")).Json.AsArray();
            Assert.Equal(
                ["scan", "precharge", "on", "off", "reset"],
                events
                    .Where(logged => (string)logged["source"] == source && (string)logged["kind"] == "command_accepted")
                    .Select(logged => (string)logged["code"]));
            Assert.Equal((await bci.RunAsync("settings --json")).Output, (await run("settings --json")).Output);
        }

        Assert.Equal(2, (await bci.RunAsync($"status --bus {bci.Bus}")).ExitCode);
    }

    [Theory(Explicit = true)]
    [MemberData(nameof(SavedFiles.Encodings), MemberType = typeof(SavedFiles))]
    public async Task A_backup_restores_every_setting_however_it_was_saved_again(string encoding)
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync("precharge.timeout_s = 20");
        string path = Path.Combine(bci.Folder.Path, "backup.toml");
        (
            await bci.RunAsync(
                "settings set precharge.duration_s=4.5 bank.soc=average battery.nominal_v=25.6 charge.loop=false")
        ).Succeeded();
        string saved = (await bci.RunAsync("settings --json")).Output;
        (await bci.OverSlaveBusAsync($"settings backup {path}")).Succeeded();
        (await bci.RunAsync("settings set precharge.duration_s=9 precharge.timeout_s=30 battery.nominal_v=12.8")).Succeeded();

        bci.Folder.Save("backup.toml", $"# Größe\r\n{File.ReadAllText(path).ReplaceLineEndings(" \r\n")}", encoding);
        Assert.StartsWith(
            "Restored. Changed: precharge.duration_s, precharge.timeout_s, battery.nominal_v,",
            (await bci.OverSlaveBusAsync($"settings restore {path}")).Output);
        Assert.Equal(saved, (await bci.RunAsync("settings --json")).Output);
    }

    [Fact(Explicit = true)]
    public async Task A_backup_that_is_wrong_or_cut_short_changes_nothing_and_none_is_overwritten()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        string path = Path.Combine(bci.Folder.Path, "backup.toml");
        (await bci.RunAsync($"settings backup {path}")).Succeeded();
        Assert.Contains("exists already", (await bci.RunAsync($"settings backup {path}")).Error);
        string good = File.ReadAllText(path).Replace("duration_s = 3", "duration_s = 8");

        foreach ((string text, string error) in ((string, string)[])
                [
                    (good[..good.IndexOf("heater.", StringComparison.Ordinal)], "has been cut short"),
                    ("", "has been cut short"),
                    (good.Replace("\"super-b\"", "\"cia418\""), "is for batteries of profile cia418"),
                    (good.Replace("backup_format = 1", "backup_format = 2"), "backup_format must be 1"),
                    (good.Replace("bank.soc", "bank.sok"), "back-up:6: bank.sok is not a known key. The nearest is bank.soc."),
                    (good.Replace("bank.series = 1", "bank.series = 2"), "but 1 batteries are listed"),
                    (good + new string('#', 70_000), "larger than the limit of 64 KiB"),
                ])
        {
            Assert.Contains(error, (await bci.RunAsync($"settings restore {bci.Folder.Save("wrong.toml", text)}")).Error);
        }

        Assert.DoesNotContain("stored", (await bci.RunAsync("settings")).Output);
        (await bci.RunAsync("settings set soc_switch_off.enabled=true")).Succeeded();
        Assert.Equal(
            "Restored. Changed: nothing.\n",
            (await bci.RunAsync($"settings restore {bci.Folder.Save("trimmed.toml", "backup_format = 1")}")).Output);
    }

    [Fact(Explicit = true)]
    public async Task Over_CAN_an_On_that_was_waiting_never_outlasts_an_Off()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        await bci.ConnectAsync();
        await using BusLink link = await BusLink.OpenAsync(
            BusAddressParser.Parse(bci.SlaveBus),
            5,
            BuiltInProfiles.Find("super-b"),
            default);
        for (int readsAhead = 0; readsAhead < 5; readsAhead++)
        {
            await link.AnswerAsync(Request.Get("about"));
            await Task.WhenAll([
                .. Enumerable.Range(0, readsAhead).Select(_ => link.AnswerAsync(Request.Get("settings"))),
                GiveAsync("on"),
                GiveAsync("off"),
            ]);

            Assert.Equal("off", (string)(await bci.RunAsync("status --json")).Json["state"]);
            await Eventually.TrueAsync(() => bci.Contactors == "000");
        }

        Task<Reply> GiveAsync(string command) =>
            link.AnswerAsync(Request.Json("POST", "commands", new CommandRequest(command), ReportJson.Default.CommandRequest));
    }

    [Fact]
    public async Task With_a_wrong_node_id_a_tool_names_the_controller_and_leaves_its_batteries_alone()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();

        Assert.Equal(
            "Refused: No controller answers as node 9, but one does as node 1. Leave --node out.\n",
            (await Cli.RunAsync("scan", "--bus", bci.Bus, "--node", "9")).Error);
    }

    [Fact]
    public async Task The_OpenAPI_document_is_current_and_each_route_in_it_answers_as_it_says()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        await bci.ConnectAsync();
        JsonNode document = (await bci.SendAsync("GET", "openapi.json")).Body;
        JsonSerializerOptions readable = new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        GeneratedFilesTests.Expect("docs/openapi.json", $"{document.ToJsonString(readable)}\n");

        List<string> done = [];
        foreach ((string path, string method, JsonNode operation) in document["paths"]
                .AsObject()
                .SelectMany(path => path.Value.AsObject().Select(each => (path.Key, each.Key, each.Value))))
        {
            if (operation["responses"]["200"]["content"]["application/json"] is { } json && path != "/api/v1/openapi.json")
            {
                const string Query = "voltage=58&capacitance_mf=10&make_current=100&bank_milliohms=16";
                string route = $"{path[Request.Root.Length..].Replace("{node}", "11")}?{Query}";
                (int status, JsonNode body) = await bci.SendAsync(
                    method.ToUpperInvariant(),
                    route,
                    ((string)operation["summary"])
                        .Split("For example: ")
                        .ElementAtOrDefault(1)
                        ?.TrimEnd('.')
                        .Replace("2, \"plugged\": false", "1, \"plugged\": true"));
                Assert.True(
                    Fits(
                        body,
                        status == 200
                            ? json["schema"]
                            : operation["responses"]["default"]["content"]["application/json"]["schema"]),
                    $"{method} {path}: {body}");
                Assert.NotEqual("no_such_route", (string)(body as JsonObject)?["reason"]);
                done.AddRange(status == 200 ? [path] : []);
            }
        }

        Assert.Equal(24, done.Count);

        bool Fits(JsonNode value, JsonNode schema)
        {
            if (schema["$ref"] is { } name)
            {
                return Fits(value, document["components"]["schemas"][((string)name).Split('/')[^1]]);
            }

            if (schema["oneOf"] is JsonArray options)
            {
                return options.Any(option => Fits(value, option));
            }

            return value switch
            {
                JsonArray items => schema["items"] is { } item && items.All(each => Fits(each, item)),
                JsonObject members => members.All(member =>
                    (schema["properties"]?[member.Key] ?? schema["additionalProperties"]) is { } property
                    && Fits(member.Value, property)
                ) && (schema["required"]?.AsArray() ?? []).All(name => members.ContainsKey((string)name)),
                _ => schema["type"]
                    .ToJsonString()
                    .Replace("integer", "number")
                    .Contains(
                        value?.GetValueKind() switch
                        {
                            null => "null",
                            JsonValueKind.True or JsonValueKind.False => "boolean",
                            var kind => $"{kind}".ToLowerInvariant(),
                        }),
            };
        }
    }

    [Fact(Explicit = true)]
    public async Task The_status_is_pushed_to_a_bounded_number_of_pages()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false, MaxResponseDrainSize = 0 })
        {
            BaseAddress = bci.Daemon.Url,
        };
        HttpResponseMessage[] pages = await Task.WhenAll(
            Enumerable.Range(0, StatusFeed.MaxFromOneAddress).Select(_ => ListenAsync()));
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await ListenAsync()).StatusCode);

        using var events = new StreamReader(await pages[0].Content.ReadAsStreamAsync());
        Assert.Equal("event: status", await events.ReadLineAsync());
        await bci.ConnectAsync();
        await Eventually.ReadAsync(events.ReadLineAsync, line =>
            line.StartsWith("data: {\"state\":\"on\"", StringComparison.Ordinal));
        pages[1].Dispose();
        await Eventually.GetAsync(ListenAsync, page => page.IsSuccessStatusCode);

        Task<HttpResponseMessage> ListenAsync() => http.GetAsync("api/v1/stream", HttpCompletionOption.ResponseHeadersRead);
    }

    [Fact]
    public async Task With_a_certificate_it_speaks_TLS_and_a_key_that_does_not_fit_is_refused()
    {
        using var folder = new TemporaryFolder();
        using ECDsa key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using ECDsa otherKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using X509Certificate2 certificate = new CertificateRequest("CN=bci", key, HashAlgorithmName.SHA256).CreateSelfSigned(
            DateTimeOffset.UnixEpoch,
            DateTimeOffset.UnixEpoch.AddYears(100));
        string lines =
            $"http.tls_certificate = '{folder.Save("bci.pem", certificate.ExportCertificatePem())}'\n"
            + $"http.tls_key = '{folder.Save("bci.key", key.ExportPkcs8PrivateKeyPem())}'";
        await using RunningDaemon bci = await RunningDaemon.StartAsync(lines);
        using var http = new HttpClient(
            new SocketsHttpHandler
            {
                UseProxy = false,
                SslOptions = new SslClientAuthenticationOptions
                {
                    RemoteCertificateValidationCallback = (_, shown, _, _) =>
                        shown.GetCertHashString() == certificate.Thumbprint,
                },
            });

        Assert.Equal("https", bci.Daemon.Url.Scheme);
        Assert.Contains("<title>bci</title>", await http.GetStringAsync(bci.Daemon.Url));
        Assert.Contains("certificate", (await bci.RunAsync("status")).Error);
        folder.Save("bci.key", otherKey.ExportPkcs8PrivateKeyPem());
        Assert.Contains(
            "must be PEM files that belong together",
            (await Cli.RunAsync("config", "check", bci.ConfigurationPath)).Error);
    }
}
