using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json;
using System.Threading.Channels;
using Bci.Gateway.Toml;
using Bci.Host.Configuration;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using Serilog;

namespace Bci.Host.Interfaces.Mqtt;

/// <summary>Publishes the status, and takes commands if it may. Nothing is queued for a broker that is slow or away.</summary>
internal sealed class MqttBridge(MqttOptions options, string stateDirectory, NetworkLink link, ILogger log)
{
    private const int MaxCommandBytes = 32;
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(5);

    /// <summary>
    /// The same at every connection, so that the broker ends a session which it still takes for alive. Otherwise that one's
    /// will would come later, and leave the bank "offline". Every broker takes 23 letters and digits.
    /// </summary>
    private string ClientId
    {
        get
        {
            byte[] installation = Encoding.UTF8.GetBytes($"{Environment.MachineName} {stateDirectory} {options.Topic}");
            return $"bci{Convert.ToHexStringLower(SHA256.HashData(installation))[..20]}";
        }
    }

    /// <exception cref="IOException">The session could not begin, or has ended.</exception>
    public async Task RunAsync(Action works, CancellationToken stop)
    {
        try
        {
            await RunSessionAsync(works, stop);
        }
        catch (Exception failure) when (!stop.IsCancellationRequested)
        {
            string cause = failure.GetBaseException().Message.TrimEnd('.');
            bool saysWhatToDo = failure is UnauthorizedAccessException or ConfigurationException;
            string remedy = saysWhatToDo ? "" : " Check the broker and mqtt.url.";
            throw new IOException($"MQTT at {options.Url} does not work: {cause}.{remedy}");
        }
    }

    private static MqttApplicationMessage Message(string topic, string payload, bool isRetained = false) =>
        new MqttApplicationMessageBuilder().WithTopic(topic).WithPayload(payload).WithRetainFlag(isRetained).Build();

    /// <summary>
    /// Version 5, since before that a broker hides that a message was published to be retained. A clean start leaves no
    /// command waiting.
    /// </summary>
    private MqttClientOptions Connection()
    {
        bool usesTls = options.Url.Scheme == "mqtts";
        int usualPort = usesTls ? 8883 : 1883;
        return new MqttClientOptionsBuilder()
            .WithTcpServer(options.Url.IdnHost, options.Url.Port > 0 ? options.Url.Port : usualPort)
            .WithTlsOptions(tls => SetUpTls(tls, usesTls))
            .WithProtocolVersion(MqttProtocolVersion.V500)
            .WithClientId(ClientId)
            .WithCleanStart()
            .WithMaximumPacketSize(4096)
            .WithKeepAlivePeriod(2 * Timeout)
            .WithTimeout(Timeout)
            .WithCredentials(options.Username, options.Password)
            .WithWillTopic(options.AvailabilityTopic)
            .WithWillPayload("offline")
            .WithWillRetain()
            .Build();
    }

    private async Task RunSessionAsync(Action works, CancellationToken stop)
    {
        // It is never disconnected politely, so that the broker says "offline" however the session ends.
        using IMqttClient client = new MqttClientFactory().CreateMqttClient();
        var results = Channel.CreateBounded<Answer>(
            new BoundedChannelOptions(16) { FullMode = BoundedChannelFullMode.DropOldest });
        client.ApplicationMessageReceivedAsync += async received =>
            results.Writer.TryWrite(await ObeyAsync(received.ApplicationMessage));
        MqttClientConnectResult connected = await client.ConnectAsync(Connection(), stop).WaitAsync(2 * Timeout, stop);
        if (connected.ResultCode != MqttClientConnectResultCode.Success)
        {
            throw new UnauthorizedAccessException(
                $"The broker refuses: {connected.ResultCode}. Check mqtt.username and mqtt.password, and that it speaks MQTT 5.");
        }

        if (options.AllowsControl)
        {
            MqttClientSubscribeOptions commands = new MqttClientSubscribeOptionsBuilder()
                .WithTopicFilter(
                    options.CommandTopic,
                    retainAsPublished: true,
                    retainHandling: MqttRetainHandling.DoNotSendOnSubscribe)
                .Build();
            await client.SubscribeAsync(commands, stop).WaitAsync(Timeout, stop);
        }

        string? announcedName = (await link.StatusAsync()).Bank.Name;
        await AnnounceAsync();
        await PublishAsync(Message(options.AvailabilityTopic, "online", isRetained: true));
        works();
        log.Information("MQTT is connected to {Url:l}", $"{options.Url}");
        using var timer = new PeriodicTimer(Interval);
        do
        {
            while (results.Reader.TryRead(out Answer? answer))
            {
                await PublishAsync(
                    Message($"{options.CommandTopic}/result", JsonSerializer.Serialize(answer, ReportJson.Default.Answer)));
            }

            StatusReport status = await link.StatusAsync();
            await PublishAsync(Message(options.StatusTopic, JsonSerializer.Serialize(status, ReportJson.Default.StatusReport)));
            if (status.Bank.Name != announcedName)
            {
                announcedName = status.Bank.Name;
                await AnnounceAsync();
            }

            // A publication gets no answer, so it would not show a broker that hangs.
            await client.PingAsync(stop).WaitAsync(2 * Timeout, stop);
        } while (await timer.WaitForNextTickAsync(stop));

        async Task AnnounceAsync()
        {
            IEnumerable<(string, string)> discovery = options.Discovers ? new HomeAssistant(options, announcedName).Messages : [];
            foreach ((string topic, string payload) in discovery)
            {
                await PublishAsync(Message(topic, payload, isRetained: true));
            }
        }

        Task PublishAsync(MqttApplicationMessage message) => client.PublishAsync(message, stop).WaitAsync(Timeout, stop);
    }

    private Task<Answer> ObeyAsync(MqttApplicationMessage message)
    {
        if (message.Retain || !options.AllowsControl || message.Topic != options.CommandTopic)
        {
            return Task.FromResult(new Answer(Accepted: false, "retained", null, "A retained message is never a command."));
        }

        return link.CommandAsync(message.Payload.Length <= MaxCommandBytes ? Encoding.UTF8.GetString(message.Payload) : "");
    }

    private void SetUpTls(MqttClientTlsOptionsBuilder tls, bool isUsed)
    {
        if (options.Authorities is { } readOwn)
        {
            tls.WithTrustChain(readOwn());
        }

        tls.UseTls(isUsed).WithTargetHost(options.Url.IdnHost).WithRevocationMode(X509RevocationMode.NoCheck);
    }
}
