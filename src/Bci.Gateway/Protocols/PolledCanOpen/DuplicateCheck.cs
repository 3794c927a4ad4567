using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;
using Bci.Core.Banks;
using Bci.Gateway.Polling;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>Finds two batteries on one node id, by asking for the serial number and listening for every answer.</summary>
/// <remarks>
/// Two batteries either both answer, or take turns at winning the bus. Both show as the serial number going back and forth
/// between the same two values, which a replaced battery and a repeated frame never do.
/// </remarks>
internal sealed class DuplicateCheck(Battery battery, DriverContext context, Action<TimeSpan> settled)
    : SdoTask(battery.Address, Priority.Commissioning)
{
    private const int RoundsToSettle = 2;
    private const int RoundsToForget = 5;
    private static readonly TimeSpan ListenAfterAnswer = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);

    private Sighting _first;
    private Sighting _second;
    private uint? _previous;
    private int _switches;
    private int _round;
    private int _quietRounds;
    private int _unanswered;
    private TimeSpan _listenUntil;
    private (uint Serial, TimeSpan Until) _unrequested;

    public bool IsSettled { get; private set; }

    private int RoundsNeeded => _switches > 0 ? RoundsToForget : RoundsToSettle;

    public void Restart(TimeSpan now)
    {
        IsSettled = false;
        Priority = Priority.Commissioning;
        _quietRounds = 0;
        _unanswered = 0;
        DueAt = Deadline.Latest(now, _listenUntil == Deadline.Never ? now : _listenUntil);
    }

    public void Stop() => DueAt = Deadline.Never;

    public void Overhear(in CanFrame frame, TimeSpan now)
    {
        if (SerialNumbers.In(frame) is not { } serial)
        {
            return;
        }

        // A number that also turns up when we have not asked proves nothing when we have.
        if (now >= _listenUntil)
        {
            if (serial != _first.Serial)
            {
                _unrequested = (serial, now + Interval);
            }
        }
        else if (serial != _unrequested.Serial || now >= _unrequested.Until || battery.IsDuplicate)
        {
            NoteSerial(serial, now);
        }
    }

    public override void Begin(SdoClient sdo, TimeSpan now)
    {
        _round++;
        _listenUntil = Deadline.Never;
        sdo.Timeout = context.AnswerTimeout;
        sdo.Upload(SerialNumbers.Address, now);
    }

    public override void End(SdoClient sdo, TimeSpan now)
    {
        bool isSilent = sdo.Result.IsUnanswered;
        _listenUntil = isSilent ? now : now + ListenAfterAnswer;
        _unanswered = isSilent ? _unanswered + 1 : 0;
        _quietRounds += isSilent ? 0 : 1;
        if (_quietRounds > RoundsToForget && _switches > 0)
        {
            Forget();
        }

        // The last round counted here is still open, so one more than is needed is asked for.
        bool isAlone = _quietRounds > RoundsNeeded;
        bool hasNoSerial = _unanswered > RoundsToSettle || (!isSilent && !sdo.Succeeded && _switches == 0);
        IsSettled = battery.IsDuplicate || isAlone || hasNoSerial;
        Priority = IsSettled && !battery.IsDuplicate ? Priority.Optional : Priority.Commissioning;
        if (DueAt != Deadline.Never)
        {
            DueAt = IsSettled ? NextCheck(sdo.Result, now) : _listenUntil;
        }

        settled(now);
    }

    private void NoteSerial(uint serial, TimeSpan now)
    {
        if (_first.Rounds > 0 && serial != _first.Serial && serial != _second.Serial)
        {
            KeepOnlyLatest();
        }

        ref Sighting sighting = ref _first.Rounds == 0 || serial == _first.Serial ? ref _first : ref _second;
        sighting = new Sighting(serial, sighting.Rounds + (sighting.LastRound == _round ? 0 : 1), _round);
        if (_previous is { } previous && previous != serial)
        {
            _switches = _switches + 1;
            _quietRounds = 0;
            IsSettled = false;
            Priority = Priority.Commissioning;
            if (!battery.IsDuplicate && DueAt != Deadline.Never)
            {
                DueAt = now + ListenAfterAnswer;
            }

            settled(now);
        }

        battery.SerialNumber = _previous = serial;
        if (!battery.IsDuplicate && _switches >= 2 && _first.Rounds >= 2 && _second.Rounds >= 2)
        {
            battery.IsDuplicate = true;
            context.Alert();
        }
    }

    private void Forget()
    {
        KeepOnlyLatest();
        battery.IsDuplicate = false;
        context.Alert();
    }

    private TimeSpan NextCheck(SdoAbortCode result, TimeSpan now) =>
        result switch
        {
            _ when battery.IsDuplicate => now + context.PollPeriod,
            SdoAbortCode.None => now + Interval,
            { IsUnanswered: true } => now + (12 * Interval),
            _ => Deadline.Never,
        };

    private void KeepOnlyLatest()
    {
        if (_previous == _second.Serial)
        {
            _first = _second;
        }

        _second = default;
        _switches = 0;
    }

    private readonly record struct Sighting(uint? Serial, long Rounds, int LastRound);
}
