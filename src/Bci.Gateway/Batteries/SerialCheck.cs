namespace Bci.Gateway;

/// <summary>Finds two batteries on one node id, by asking for the serial number and listening for every answer.</summary>
/// <remarks>
/// Two batteries either both answer, or take turns at winning the bus. Both show as the serial number going back and forth
/// between the same two values, which a replaced battery and a repeated frame never do.
/// </remarks>
internal sealed class SerialCheck(Battery battery, DriverContext context, Action<TimeSpan> settled) : SdoTask(battery.NodeId, Urgency.SetUp)
{
    private const int RoundsToSettle = 2;
    private const int RoundsToForget = 5;

    private static readonly ObjectAddress SerialNumber = new(0x1018, 4);
    private static readonly TimeSpan ListenAfterAnswer = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);

    private Witness _first;
    private Witness _second;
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
        (IsSettled, Urgency, _quietRounds, _unanswered) = (false, Urgency.SetUp, 0, 0);
        DueAt = Deadline.Latest(now, _listenUntil == Deadline.Never ? now : _listenUntil);
    }

    public void Stop() => DueAt = Deadline.Never;

    public static uint? SerialIn(in CanFrame response) =>
        response.Length == 8 && (response[0] & (SdoFrame.CommandMask | SdoFrame.Expedited)) == (SdoFrame.Upload | SdoFrame.Expedited) && SdoFrame.Address(response) == SerialNumber
            ? response.UInt32At(4)
            : null;

    public void Overhear(in CanFrame frame, TimeSpan now)
    {
        if (SerialIn(frame) is not { } serial)
        {
            return;
        }

        // A number that also turns up when we have not asked proves nothing when we have.
        if (now >= _listenUntil)
        {
            _unrequested = serial == _first.Serial ? _unrequested : (serial, now + Interval);
        }
        else if (serial != _unrequested.Serial || now >= _unrequested.Until || battery.IsDuplicate)
        {
            Hear(serial, now);
        }
    }

    public override void Begin(SdoClient sdo, TimeSpan now)
    {
        _round++;
        _listenUntil = Deadline.Never;
        sdo.Timeout = context.AnswerTimeout;
        sdo.Upload(SerialNumber, now);
    }

    public override void End(SdoClient sdo, TimeSpan now)
    {
        bool isSilent = sdo.Result is SdoAbortCode.Timeout or SdoAbortCode.ChannelBusy;
        _listenUntil = isSilent ? now : now + ListenAfterAnswer;
        _unanswered = isSilent ? _unanswered + 1 : 0;
        _quietRounds += isSilent ? 0 : 1;
        if (_quietRounds > RoundsToForget && _switches > 0)
        {
            Forget();
        }

        // The last round counted here is still open, so one more than is needed is asked for. A battery without a serial number cannot be checked.
        IsSettled = battery.IsDuplicate || _quietRounds > RoundsNeeded || _unanswered > RoundsToSettle || (!isSilent && !sdo.Succeeded && _switches == 0);
        Urgency = IsSettled && !battery.IsDuplicate ? Urgency.Optional : Urgency.SetUp;
        if (DueAt != Deadline.Never)
        {
            DueAt = !IsSettled ? _listenUntil : battery.IsDuplicate ? now + context.PollPeriod : sdo.Succeeded ? now + Interval : isSilent ? now + (12 * Interval) : Deadline.Never;
        }

        settled(now);
    }

    private void Hear(uint serial, TimeSpan now)
    {
        if (_first.Rounds > 0 && serial != _first.Serial && serial != _second.Serial)
        {
            (_first, _second, _switches) = (_previous == _second.Serial ? _second : _first, default, 0);
        }

        ref Witness witness = ref _first.Rounds == 0 || serial == _first.Serial ? ref _first : ref _second;
        witness = new Witness(serial, witness.Rounds + (witness.LastRound == _round ? 0 : 1), _round);
        if (_previous is { } previous && previous != serial)
        {
            (_switches, _quietRounds, IsSettled, Urgency) = (_switches + 1, 0, false, Urgency.SetUp);
            DueAt = battery.IsDuplicate || DueAt == Deadline.Never ? DueAt : now + ListenAfterAnswer;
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
        (_first, _second, _switches) = (_previous == _second.Serial ? _second : _first, default, 0);
        battery.IsDuplicate = false;
        context.Alert();
    }

    private readonly record struct Witness(uint? Serial, long Rounds, int LastRound);
}
