using Bci.CanOpen;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Gateway.Persistence;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Routes;
using Bci.Host.Storage;

namespace Bci.Host.Daemon;

/// <summary>Carries out the requests that come over CANopen on other threads, and answers them on the control thread.</summary>
internal sealed class RequestHandler(RunningBank bank, Responder routes) : IRequestHandler
{
    private const int MaxOpenRequests = 16;

    private int _openRequests;

    public long NewestEvent => bank.Storage.NewestEvent;

    public BankNames Names => bank.Settings.Names;

    public void ChangeSettings(IReadOnlyDictionary<Setting, double?> changes, Source source, Action<SdoAbortCode> answer) =>
        AnswerLater(async () => (await bank.Settings.ChangeAsync(new SettingsChange(changes), source)).Code, answer);

    public void FetchEvent(long sequence, Action<LoggedEvent?> answer) =>
        AnswerLater(
            () => bank.Storage.AskAsync(buffer => buffer.ReadEvents(after: sequence - 1, count: 1).FirstOrDefault()),
            answer);

    public void Serve(ReadOnlyMemory<byte> request, Source source, Action<byte[]> answer) =>
        AnswerLater(async () => Envelope.Pack(await RouteAsync(request, source)), answer);

    private async Task<Reply> RouteAsync(ReadOnlyMemory<byte> request, Source source)
    {
        try
        {
            return await routes(Envelope.UnpackRequest(request, source));
        }
        catch (InvalidDataException wrong)
        {
            return HttpFailure.BadRequest($"The request could not be read, and was not carried out. {wrong.Message}").ToReply();
        }
    }

    /// <summary>A request that gets no answer ends in the SDO server's own time-out.</summary>
    private void AnswerLater<T>(Func<Task<T>> work, Action<T> answer)
    {
        if (Volatile.Read(ref _openRequests) >= MaxOpenRequests)
        {
            return;
        }

        Interlocked.Increment(ref _openRequests);
        _ = Task.Run(RunAsync);

        async Task RunAsync()
        {
            try
            {
                T result = await work();
                await bank.Control.DoAsync((_, _) => answer(result));
            }
            finally
            {
                Interlocked.Decrement(ref _openRequests);
            }
        }
    }
}
