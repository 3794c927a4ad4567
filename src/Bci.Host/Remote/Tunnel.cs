using System.Collections.Concurrent;

namespace Bci.Host;

/// <summary>The tool's end of a controller's <see cref="ToolChannel"/>.</summary>
internal sealed class Tunnel(CanBus bus, int nodeId, CancellationToken stop) : IDisposable
{
    private const int TriesToRead = 4;
    private const int MostOpenRequests = 6;
    private static readonly TimeSpan LongestWork = TimeSpan.FromSeconds(25);

    private readonly RemoteNode _node = new(bus, nodeId, ToolChannel.RouteTo(nodeId)) { Timeout = TimeSpan.FromMilliseconds(500) };
    private readonly ConcurrentDictionary<ObjectAddress, bool> _awaitedSlots = new();
    private volatile bool _hasAnswered;

    /// <summary>It asks only when the last request did not show that.</summary>
    public async Task<bool> IsControllerThereAsync()
    {
        for (int tries = 0; tries < 2 && !_hasAnswered; tries++)
        {
            try
            {
                _hasAnswered = await _node.ReadAsync<uint>(new(0x1018, 2), stop) == ControllerEds.ProductCode;
            }
            catch (SdoException failure)
            {
                _hasAnswered = failure.Code != SdoAbortCode.Timeout;
            }
        }

        return _hasAnswered;
    }

    /// <summary>Only a GET is ever repeated: anything else may have taken effect.</summary>
    public async Task<Reply> ExchangeAsync(Request request, CancellationToken withdrawn = default)
    {
        byte[] sealedRequest = Envelope.Seal(request);
        for (int triesLeft = request.Method == "GET" ? TriesToRead : 1; ; triesLeft--)
        {
            try
            {
                return await ExchangeAsync(sealedRequest, withdrawn.CanBeCanceled ? withdrawn : stop);
            }
            catch (OperationCanceledException) when (withdrawn.IsCancellationRequested)
            {
                // Its last frame may just have gone, and the controller then needs a moment.
                await Task.Delay(200, stop);
                return HttpFailure.Conflict("overtaken", "OFF was given before this had been sent.").ToReply();
            }
            catch (Exception failure) when (failure is SdoException or InvalidDataException or TimeoutException)
            {
                _hasAnswered = failure is not SdoException { Code: SdoAbortCode.Timeout };
                if (triesLeft == 1 || failure is TimeoutException || !await IsControllerThereAsync())
                {
                    return HttpFailure.Unavailable(
                        $"The link to the controller failed. {failure.Message}{(request.Method == "GET" ? "" : " Look at the status to see whether this was carried out.")}").ToReply();
                }

                await BackOffAsync();
            }
        }
    }

    public void Dispose() => _node.Dispose();

    /// <summary>By chance, so that two tools that have collided do not collide again.</summary>
    private Task BackOffAsync() => Task.Delay(Random.Shared.Next(20, 200), stop);

    private async Task<Reply> ExchangeAsync(byte[] sealedRequest, CancellationToken withdrawn)
    {
        byte[] tag = new byte[ToolChannel.TagBytes];
        do
        {
            Random.Shared.NextBytes(_awaitedSlots.Count < MostOpenRequests ? tag : throw new TimeoutException("Too many requests are open."));
        }
        while (!_awaitedSlots.TryAdd(ToolChannel.AnswerTo(tag[0]), true));

        try
        {
            await _node.DownloadAsync(ToolChannel.Request, (byte[])[.. tag, .. sealedRequest], block: false, withdrawn);
            byte[] answer = await AwaitAnswerAsync(ToolChannel.AnswerTo(tag[0]));
            return answer.AsSpan().StartsWith(tag) ? Envelope.OpenReply(answer.AsMemory(tag.Length)) : throw new InvalidDataException("Another tool's request got in the way.");
        }
        finally
        {
            _awaitedSlots.TryRemove(ToolChannel.AnswerTo(tag[0]), out _);
        }
    }

    private async Task<byte[]> AwaitAnswerAsync(ObjectAddress slot)
    {
        TimeSpan askedAt = MonotonicClock.Now;
        for (int failures = 0; MonotonicClock.Now < askedAt + LongestWork;)
        {
            try
            {
                await Task.Delay(TimeSpan.FromMilliseconds(Math.Clamp((MonotonicClock.Now - askedAt).TotalMilliseconds / 2, 5, 200)), stop);
                return await _node.UploadAsync(slot, block: true, stop);
            }
            catch (SdoException failure) when (failure.Code == SdoAbortCode.NoData || ++failures < TriesToRead)
            {
                await (failure.Code == SdoAbortCode.NoData ? Task.CompletedTask : BackOffAsync());
            }
        }

        throw new TimeoutException("It took the request, but gave no answer.");
    }
}
