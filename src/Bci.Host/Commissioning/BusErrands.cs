namespace Bci.Host;

/// <summary>The batteries' bus for another thread, whether it is the daemon's or a tool's own.</summary>
/// <param name="onBusThread">Runs an action where the bus is served.</param>
internal sealed class BusErrands(Func<Action<MasterBus, TimeSpan>, Task> onBusThread)
{
    private static readonly TimeSpan LongestErrand = TimeSpan.FromSeconds(8);

    public Task<T> AskAsync<T>(Func<MasterBus, TimeSpan, T> ask) => RunAsync<T>((bus, done, now) => done(ask(bus, now)));

    public Task DoAsync(Action<MasterBus, TimeSpan> act) => onBusThread(act);

    /// <summary>One lost frame does not count.</summary>
    public async Task<SdoOutcome> ReadAsync(int nodeId, ObjectAddress address) =>
        await TransferAsync(nodeId, address, default) is { WasAnswered: true } first ? first : await TransferAsync(nodeId, address, default);

    public Task<SdoOutcome> WriteAsync(int nodeId, ObjectAddress address, ulong value, int sizeBytes) => TransferAsync(nodeId, address, (value, sizeBytes));

    /// <summary>The value in the last answer, or null if none came.</summary>
    public Task<uint?> LssAsync(IEnumerable<LssMaster.Request> procedure) => RunAsync<uint?>((bus, done, now) => bus.Errands.AskLss(procedure, done, now));

    private Task<SdoOutcome> TransferAsync(int nodeId, ObjectAddress address, (ulong, int) written) =>
        RunAsync<SdoOutcome>((bus, done, now) => bus.Errands.Transfer(nodeId, address, written, done, now));

    private async Task<T> RunAsync<T>(Action<MasterBus, Action<T>, TimeSpan> begin)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        await onBusThread((bus, now) => begin(bus, value => result.TrySetResult(value), now));
        return await result.Task.WaitAsync(LongestErrand);
    }
}
