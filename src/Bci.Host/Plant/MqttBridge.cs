using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json;
using System.Threading.Channels;
using Microsoft.Extensions.Hosting;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using Polly;
using Polly.Retry;
using Serilog;

namespace Bci.Host;

internal sealed record MqttOptions(Uri Url, bool AllowsControl)
{
    public string? Username { get; init; }

    public string? Password { get; init; }

    /// <summary>Whom to trust in place of the system's authorities.</summary>
    public X509Certificate2Collection? Authorities { get; init; }

    public required string Topic { get; init; }

    public required string DiscoveryPrefix { get; init; }

    public bool Discovers { get; init; }

    public string StatusTopic => $"{Topic}/status";

    public string AvailabilityTopic => $"{Topic}/availability";

    public string CommandTopic => $"{Topic}/command";
}

/// <summary>Publishes the status, and takes commands if it may. Nothing is queued for a broker that is slow or away.</summary>
internal sealed class MqttBridge(MqttOptions options, PlantLink link, ILogger log) : BackgroundService
{
    private const int LongestCommandBytes = 32;
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private string? _problem;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // Whatever goes wrong out there is a reason to try again, and never one to stop the daemon.
        ResiliencePipeline keepTrying = new ResiliencePipelineBuilder().AddRetry(new RetryStrategyOptions
        {
            ShouldHandle = attempt => ValueTask.FromResult(attempt.Outcome.Exception is { } failure && !stoppingToken.IsCancellationRequested && Note(failure)),
            MaxRetryAttempts = int.MaxValue,
            BackoffType = DelayBackoffType.Linear,
            Delay = Interval,
            MaxDelay = Patience,
        }).Build();
        await ((Task)keepTrying.ExecuteAsync(async stop => await RunSessionAsync(stop), stoppingToken).AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static MqttApplicationMessage Message(string topic, string payload, bool isRetained = false) =>
        new MqttApplicationMessageBuilder().WithTopic(topic).WithPayload(payload).WithRetainFlag(isRetained).Build();

    private bool Note(Exception failure)
    {
        string problem = failure.GetBaseException().Message;
        if (_problem is null || (_problem != problem && failure is UnauthorizedAccessException))
        {
            log.Warning("MQTT at {Url:l} does not work, and is tried again: {Problem:l}", $"{options.Url}", Terminal.Printable(problem));
        }

        _problem = problem;
        return true;
    }

    /// <summary>Version 5, since before that a broker hides that a message was published to be retained. A clean start leaves no command waiting.</summary>
    private MqttClientOptions Connection()
    {
        bool usesTls = options.Url.Scheme == "mqtts";
        return new MqttClientOptionsBuilder()
            .WithTcpServer(options.Url.IdnHost, options.Url.Port > 0 ? options.Url.Port : usesTls ? 8883 : 1883)
            .WithTlsOptions(tls => (options.Authorities is { } own ? tls.WithTrustChain(own) : tls).UseTls(usesTls).WithTargetHost(options.Url.IdnHost).WithRevocationMode(X509RevocationMode.NoCheck))
            .WithProtocolVersion(MqttProtocolVersion.V500).WithCleanStart().WithMaximumPacketSize(4096).WithKeepAlivePeriod(2 * Patience).WithTimeout(Patience)
            .WithCredentials(options.Username, options.Password)
            .WithWillTopic(options.AvailabilityTopic).WithWillPayload("offline").WithWillRetain()
            .Build();
    }

    private async Task RunSessionAsync(CancellationToken stop)
    {
        // It is never disconnected politely, so that the broker says "offline" however the session ends.
        using IMqttClient client = new MqttClientFactory().CreateMqttClient();
        var results = Channel.CreateBounded<Answer>(new BoundedChannelOptions(16) { FullMode = BoundedChannelFullMode.DropOldest });
        client.ApplicationMessageReceivedAsync += async received => results.Writer.TryWrite(await ObeyAsync(received.ApplicationMessage));
        if (await client.ConnectAsync(Connection(), stop).WaitAsync(2 * Patience, stop) is { ResultCode: not MqttClientConnectResultCode.Success } refusal)
        {
            throw new UnauthorizedAccessException($"The broker refuses: {refusal.ResultCode}. Check mqtt.username and mqtt.password, and that it speaks MQTT 5.");
        }

        if (options.AllowsControl)
        {
            await client.SubscribeAsync(new MqttClientSubscribeOptionsBuilder().WithTopicFilter(
                options.CommandTopic, retainAsPublished: true, retainHandling: MqttRetainHandling.DoNotSendOnSubscribe).Build(), stop).WaitAsync(Patience, stop);
        }

        foreach ((string topic, string payload) in (options.Discovers ? new HomeAssistant(options).Messages : []).Append((options.AvailabilityTopic, "online")))
        {
            await PublishAsync(Message(topic, payload, isRetained: true));
        }

        _problem = null;
        log.Information("MQTT is connected to {Url:l}", $"{options.Url}");
        using var timer = new PeriodicTimer(Interval);
        do
        {
            while (results.Reader.TryRead(out Answer? answer))
            {
                await PublishAsync(Message($"{options.CommandTopic}/result", JsonSerializer.Serialize(answer, ReportJson.Default.Answer)));
            }

            await PublishAsync(Message(options.StatusTopic, JsonSerializer.Serialize(await link.StatusAsync(), ReportJson.Default.StatusReport)));
        }
        while (await timer.WaitForNextTickAsync(stop));

        Task PublishAsync(MqttApplicationMessage message) => client.PublishAsync(message, stop).WaitAsync(Patience, stop);
    }

    private Task<Answer> ObeyAsync(MqttApplicationMessage message) => message.Retain || !options.AllowsControl || message.Topic != options.CommandTopic
        ? Task.FromResult(new Answer(Accepted: false, "retained", null, "A retained message is never a command."))
        : link.CommandAsync(message.Payload.Length <= LongestCommandBytes ? Encoding.UTF8.GetString(message.Payload) : "");
}
