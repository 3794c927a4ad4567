using Bci.CanOpen;
using Bci.Core.Configuration;
using Bci.Core.Events;

namespace Bci.Gateway.Persistence;

/// <summary>Requests that need the disk. No call waits for it, and each answer is given later on the control thread.</summary>
internal interface IRequestHandler
{
    long NewestEvent { get; }

    BankNames Names => BankNames.None;

    /// <summary>Validates, stores and applies. Null takes a stored value away.</summary>
    void ChangeSettings(IReadOnlyDictionary<Setting, double?> changes, Source source, Action<SdoAbortCode> answer);

    /// <summary>Finds the first event with at least this sequence number.</summary>
    void FetchEvent(long sequence, Action<LoggedEvent?> answer);

    /// <summary>Answers a tool's request to one of the HTTP routes, which came over CANopen.</summary>
    void Serve(ReadOnlyMemory<byte> request, Source source, Action<byte[]> answer);
}
