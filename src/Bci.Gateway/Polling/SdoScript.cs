using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;

namespace Bci.Gateway.Polling;

/// <summary>A task that is written as a sequence of transfers, each of which may look at the result of the last.</summary>
internal abstract class SdoScript(int nodeId, Priority priority) : SdoTask(nodeId, priority)
{
    private IEnumerator<Transfer>? _script;
    private IEnumerator<Transfer>? _scriptInFlight;
    private int _failedTries;

    public bool IsRunning => _script is not null;

    protected TimeSpan Timeout { get; set; } = TimeSpan.FromMilliseconds(300);

    /// <summary>How often a transfer is tried before the script is told that it got no answer.</summary>
    public int Tries { get; init; } = 2;

    protected SdoAbortCode Result { get; private set; }

    protected bool Succeeded => Result == SdoAbortCode.None;

    protected bool WasAnswered => !Result.IsUnanswered;

    protected ulong Value { get; private set; }

    /// <summary>When the script was last resumed.</summary>
    protected TimeSpan Now { get; private set; }

    public override void Begin(SdoClient sdo, TimeSpan now)
    {
        _scriptInFlight = _script;
        Transfer transfer = _script!.Current;
        sdo.Timeout = Timeout;
        if (transfer.SizeBytes > 0)
        {
            sdo.Download(transfer.Address, ValueToWrite(transfer), transfer.SizeBytes, now);
        }
        else
        {
            sdo.Upload(transfer.Address, now);
        }
    }

    public override void End(SdoClient sdo, TimeSpan now)
    {
        // The answer to a script that has been replaced meanwhile means nothing to the new one.
        if (_scriptInFlight == _script)
        {
            Result = sdo.Result;
            Value = sdo.Value;
            if (WasAnswered || ++_failedTries >= Tries)
            {
                Resume(now);
            }
        }
    }

    protected static Transfer Read(int index, int sub = 0, TimeSpan notBefore = default) =>
        new(ObjectAddress.At(index, sub), 0, 0, notBefore);

    protected static Transfer Write(int index, int sub, ulong value, int sizeBytes) =>
        new(ObjectAddress.At(index, sub), value, sizeBytes, default);

    /// <summary>For a value that may change while the transfer waits for its turn.</summary>
    protected virtual ulong ValueToWrite(in Transfer transfer) => transfer.Value;

    protected void Run(IEnumerable<Transfer>? script, TimeSpan now)
    {
        _script = script?.GetEnumerator();
        Resume(now);
    }

    private void Resume(TimeSpan now)
    {
        Now = now;
        _failedTries = 0;
        IEnumerator<Transfer>? script = _script;
        bool goesOn = script?.MoveNext() == true;

        // A script may have started its successor.
        if (script == _script)
        {
            _script = goesOn ? script : null;
            DueAt = goesOn ? Deadline.Latest(now, script!.Current.NotBefore) : Deadline.Never;
        }
    }

    protected readonly record struct Transfer(ObjectAddress Address, ulong Value, int SizeBytes, TimeSpan NotBefore);
}
