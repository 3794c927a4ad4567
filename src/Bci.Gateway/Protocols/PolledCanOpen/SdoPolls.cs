using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;
using Bci.Core.Banks;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>Reads a battery's objects by SDO, each in its turn. An object that a PDO keeps fresh is not asked for.</summary>
internal sealed class SdoPolls : SdoTask
{
    private const int TriesInARow = 2;
    private const int MaxSilentRounds = 12;
    private static readonly TimeSpan RetryAfterAbort = TimeSpan.FromSeconds(9.6);
    private static readonly TimeSpan SecondTryAfter = TimeSpan.FromMilliseconds(200);

    private readonly PolledDriver _driver;
    private readonly DriverContext _context;
    private readonly PolledObject[] _objects;
    private readonly TimeSpan _phase;
    private PolledObject _asked;

    public SdoPolls(
        PolledDriver driver,
        DriverContext context,
        Priority priority,
        IEnumerable<ProfileObject> objects,
        TimeSpan phase)
        : base(driver.Battery.Address, priority)
    {
        _driver = driver;
        _context = context;
        _phase = phase;

        // Of those that are due together, and were never asked for, the first goes first.
        _objects =
        [
            .. objects.OrderBy(source => source.Quantity != Quantity.Alarms).Select(source => new PolledObject(source)),
        ];
        _asked = _objects.FirstOrDefault()!;
    }

    public bool HasTriedAll
    {
        get
        {
            foreach (PolledObject polled in _objects)
            {
                if (!polled.WasTried)
                {
                    return false;
                }
            }

            return true;
        }
    }

    /// <summary>
    /// Asks for everything, also for what the battery said that it lacks: after a reboot it may have other firmware.
    /// </summary>
    public void Restart(TimeSpan now)
    {
        foreach (PolledObject polled in _objects)
        {
            // The voltage goes first, so that an undervoltage that is there from the start is known as one.
            polled.DueAt = polled.Source.Quantity == Quantity.Voltage ? now - TimeSpan.FromTicks(1) : now;
            polled.WasTried = false;
            polled.ForgetModel();
        }

        FindNext();
    }

    /// <summary>Asks for what was not asked for while the battery was away.</summary>
    public void Refresh(TimeSpan now)
    {
        foreach (PolledObject polled in _objects.Where(polled => !IsVital(polled)))
        {
            polled.DueAt = now;
            polled.Silences = 0;
            polled.WasTried = false;
        }

        FindNext();
    }

    public void Stop()
    {
        foreach (PolledObject polled in _objects)
        {
            polled.DueAt = Deadline.Never;
        }

        FindNext();
    }

    public void AskNow(Quantity quantity)
    {
        Find(quantity)?.DueAt = TimeSpan.Zero;
        FindNext();
    }

    public void AskForFurtherFlags()
    {
        foreach (PolledObject polled in _objects)
        {
            polled.DueAt = polled.Source.Quantity >= Quantity.FurtherFlags ? TimeSpan.Zero : polled.DueAt;
        }

        FindNext();
    }

    /// <summary>True if it is optional and the battery says that it lacks it. It then counts as never given.</summary>
    public bool GiveUpIfLacking(Quantity quantity)
    {
        if (Find(quantity) is not { Source.IsOptional: true, Absences: TriesInARow } lacking)
        {
            return false;
        }

        lacking.HasAnswered = false;
        return true;
    }

    /// <summary>A PDO has brought this quantity. If the next one fails to come, polling takes over.</summary>
    public void Postpone(Quantity quantity, TimeSpan now)
    {
        PolledObject? polled = Find(quantity);

        // A reading that was asked for on purpose stays due.
        if (polled is not null && polled.DueAt != TimeSpan.Zero)
        {
            polled.DueAt = now + _context.PeriodOf(quantity) + (_context.PollPeriod / 4);
        }

        polled?.HasAnswered = true;
        polled?.WasTried = true;
        FindNext();
    }

    public override void Begin(SdoClient sdo, TimeSpan now)
    {
        _asked = _objects[0];
        foreach (PolledObject polled in _objects)
        {
            // With a slow battery all are always due, and each must get its turn.
            if (polled.DueAt < _asked.DueAt || (polled.DueAt == _asked.DueAt && polled.AskedAt < _asked.AskedAt))
            {
                _asked = polled;
            }
        }

        // Set before the answer, so that a reason to ask again that arises meanwhile is not forgotten.
        _asked.DueAt = _asked.WasAsked ? NextTurn(_asked.Source.Quantity, now) : SecondTurn(_asked.Source.Quantity, now);
        _asked.WasAsked = true;
        _asked.AskedAt = now;
        sdo.Timeout = _context.AnswerTimeout;
        sdo.Upload(_asked.Source.Address, now);
    }

    public override void End(SdoClient sdo, TimeSpan now)
    {
        Quantity quantity = _asked.Source.Quantity;
        bool isSilent = sdo.Result.IsUnanswered;
        _asked.Silences = isSilent ? Math.Min(_asked.Silences + 1, MaxSilentRounds) : 0;
        _asked.Absences = IsLacking(sdo.Result) ? Math.Min(_asked.Absences + 1, TriesInARow) : 0;
        if (_asked.TurnToOtherwise())
        {
            _asked.DueAt = Deadline.Earliest(_asked.DueAt, now);
            FindNext();
            return;
        }

        _asked.WasTried |= _asked.Silences is 0 or >= TriesInARow && !IsAbsenceInDoubt(_asked);
        _asked.HasAnswered |= sdo.Succeeded;
        if (sdo.Succeeded || sdo.Result == SdoAbortCode.NoData)
        {
            _driver.NoteAnswerTime(now - _asked.AskedAt);
            _driver.Take(quantity, sdo.Succeeded ? _asked.Decode(sdo) : null, _asked.AskedAt, now);
        }
        else if (_asked.DueAt != Deadline.Never)
        {
            _asked.DueAt = isSilent ? AfterSilence(quantity, now) : AfterAbort(sdo.Result, now);
        }

        FindNext();
        _driver.Verify(now);
    }

    /// <summary>Only for what the battery has given before.</summary>
    public void AskAgain(Measurements which)
    {
        foreach (PolledObject polled in _objects)
        {
            if (polled.HasAnswered && polled.DueAt != Deadline.Never && (polled.Source.Quantity.AsMeasurement & which) != 0)
            {
                AskNow(polled.Source.Quantity);
            }
        }
    }

    private static bool IsLacking(SdoAbortCode code) =>
        code.IsAbsence || code is SdoAbortCode.WriteOnly or SdoAbortCode.UnsupportedAccess;

    /// <summary>A battery is allowed more for lacking one of these, so one abort is not enough.</summary>
    private static bool IsAbsenceInDoubt(PolledObject polled) =>
        polled.Absences is > 0 and < TriesInARow && (polled.Source.Quantity.IsFast || polled.Source.Otherwise is not null);

    /// <summary>What is optional becomes vital once the battery has given it.</summary>
    private bool IsVital(PolledObject polled) =>
        (polled.Source.Quantity.IsVital && (!polled.Source.IsOptional || polled.HasAnswered))
        || _driver.StandsInForAlarms(polled.Source.Quantity);

    private TimeSpan NextTurn(Quantity quantity, TimeSpan now)
    {
        long period = _driver.PeriodOf(quantity).Ticks;
        long intoPeriod = (((now - _phase).Ticks % period) + period) % period;
        return now + new TimeSpan(quantity.IsSteady ? period : period - intoPeriod);
    }

    /// <summary>At the start, the bus is better spent on values that are not yet known at all.</summary>
    private TimeSpan SecondTurn(Quantity quantity, TimeSpan now) =>
        quantity switch
        {
            { IsFast: true } when _context.MaySkipTurn => NextTurn(quantity, now) + _context.PollPeriod,
            Quantity.ErrorRegister when _context.MaySkipTurn => now + _driver.PeriodOf(quantity),
            _ => NextTurn(quantity, now),
        };

    private PolledObject? Find(Quantity quantity)
    {
        foreach (PolledObject polled in _objects)
        {
            if (polled.Source.Quantity == quantity)
            {
                return polled;
            }
        }

        return null;
    }

    private void FindNext()
    {
        TimeSpan next = Deadline.Never;
        foreach (PolledObject polled in _objects)
        {
            next = Deadline.Earliest(next, polled.DueAt);
        }

        DueAt = next;
    }

    private TimeSpan AfterSilence(Quantity quantity, TimeSpan now)
    {
        if (_asked.Silences < TriesInARow)
        {
            return Deadline.Earliest(_asked.DueAt, now);
        }

        if (IsVital(_asked) || _asked.HasAnswered || !_driver.IsAnswering(now))
        {
            return _asked.DueAt;
        }

        // Some batteries are silent about what they lack. Each silence blocks their only channel, so it is asked ever less often.
        _driver.NoteLacking(quantity, now);
        return quantity.OnlyInforms ? _asked.DueAt : now + (_asked.Silences * RetryAfterAbort / 2);
    }

    /// <summary>An abort may be false, so only an object that merely informs, and was never there, is given up.</summary>
    private TimeSpan AfterAbort(SdoAbortCode code, TimeSpan now)
    {
        Quantity quantity = _asked.Source.Quantity;
        if (IsAbsenceInDoubt(_asked))
        {
            return Deadline.Earliest(_asked.DueAt, now + SecondTryAfter);
        }

        bool isLacking = IsLacking(code);
        if (isLacking && IsVital(_asked))
        {
            _driver.Battery.LackingObject = _asked.Source.Address.Index;
        }
        else if (isLacking)
        {
            _driver.Battery.Refused |= quantity.AsMeasurement;
        }

        if (!isLacking || IsVital(_asked) || _asked.HasAnswered)
        {
            return Deadline.Earliest(_asked.DueAt, now + RetryAfterAbort);
        }

        _driver.NoteLacking(quantity, now);
        return quantity.OnlyInforms ? Deadline.Never : now + RetryAfterAbort;
    }

    private sealed class PolledObject(ProfileObject source)
    {
        private bool _usesOtherwise;

        public ProfileObject Source => _usesOtherwise ? source.Otherwise! : source;

        public TimeSpan DueAt { get; set; } = Deadline.Never;

        public TimeSpan AskedAt { get; set; }

        public int Silences { get; set; }

        /// <summary>Aborts in a row that say that there is no such object.</summary>
        public int Absences { get; set; }

        public bool WasAsked { get; set; }

        public bool WasTried { get; set; }

        public bool HasAnswered { get; set; }

        /// <summary>True if the battery has just turned out to be of the model that has the other object.</summary>
        public bool TurnToOtherwise()
        {
            bool isTurning = Source.Otherwise is not null && Absences == TriesInARow && !HasAnswered;
            _usesOtherwise |= isTurning;
            Absences = isTurning ? 0 : Absences;
            return isTurning;
        }

        public void ForgetModel()
        {
            HasAnswered &= !_usesOtherwise;
            _usesOtherwise = false;
        }

        /// <summary>The first model may keep something else at the other's place, which its size then shows.</summary>
        public double? Decode(SdoClient answer) =>
            _usesOtherwise && answer.Data.Length < Source.Type.SizeBytes ? null : Source.Decode(answer);
    }
}
