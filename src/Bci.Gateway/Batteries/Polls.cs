namespace Bci.Gateway;

/// <summary>Reads a battery's objects by SDO, each in its turn. An object that a PDO keeps fresh is not asked for.</summary>
internal sealed class Polls : SdoTask
{
    private const int TriesInARow = 2;

    private readonly BatteryDriver _driver;
    private readonly DriverContext _context;
    private readonly Point[] _points;
    private readonly TimeSpan _phase;
    private readonly Urgency _usualUrgency;
    private Point _asked;
    private TimeSpan _askedAt;

    public Polls(BatteryDriver driver, DriverContext context, Urgency urgency, IEnumerable<ProfileObject> objects, TimeSpan phase)
        : base(driver.Battery.NodeId, urgency)
    {
        (_driver, _context, _phase, _usualUrgency) = (driver, context, phase, urgency);

        // Of those that are due together, the first goes first.
        _points = [.. objects.OrderBy(source => source.Quantity != Quantity.Alarms).ThenBy(source => !source.Quantity.IsNeededToClose).Select(source => new Point(source))];
        _asked = _points.FirstOrDefault()!;
    }

    public bool HasTriedAllNeeded
    {
        get
        {
            foreach (Point point in _points)
            {
                if (!point.WasTried && point.Source.Quantity.IsNeededToClose)
                {
                    return false;
                }
            }

            return true;
        }
    }

    /// <summary>Asks for everything, also for what the battery said that it lacks: after a reboot it may have other firmware.</summary>
    public void Restart(TimeSpan now)
    {
        foreach (Point point in _points)
        {
            // The voltage goes first, so that an undervoltage that is there from the start is known as one.
            point.DueAt = point.Source.Quantity == Quantity.Voltage ? now - TimeSpan.FromTicks(1) : now;
            point.WasTried = false;
        }

        FindNext();
    }

    /// <summary>Asks for what was not asked for while the battery was away.</summary>
    public void Refresh(TimeSpan now)
    {
        foreach (Point point in _points.Where(point => !point.Source.Quantity.IsVital))
        {
            (point.DueAt, point.WasTried) = (now, false);
        }

        FindNext();
    }

    public void Stop()
    {
        foreach (Point point in _points)
        {
            point.DueAt = Deadline.Never;
        }

        FindNext();
    }

    public void AskNow(Quantity quantity, TimeSpan now)
    {
        Find(quantity)?.DueAt = now - TimeSpan.FromTicks(1);
        FindNext();
    }

    /// <summary>A PDO has brought this quantity. If the next one fails to come, polling takes over.</summary>
    public void Postpone(Quantity quantity, TimeSpan now)
    {
        Point? point = Find(quantity);
        point?.DueAt = now + (_context.PollPeriod * (quantity.PeriodsBetweenReads + 0.25));
        point?.WasTried = true;
        FindNext();
    }

    public override void Begin(SdoClient sdo, TimeSpan now)
    {
        _asked = _points[0];
        foreach (Point point in _points)
        {
            _asked = point.DueAt < _asked.DueAt ? point : _asked;
        }

        // Set before the answer, so that a reason to ask again that arises meanwhile is not forgotten.
        _asked.DueAt = NextTurn(_asked.Source.Quantity, now);
        _askedAt = now;
        sdo.Timeout = _context.AnswerTimeout;
        sdo.Upload(_asked.Source.Address, now);
    }

    public override void End(SdoClient sdo, TimeSpan now)
    {
        Quantity quantity = _asked.Source.Quantity;
        bool isSilent = sdo.Result is SdoAbortCode.Timeout or SdoAbortCode.ChannelBusy;
        _asked.Silences = isSilent ? Math.Min(_asked.Silences + 1, TriesInARow) : 0;
        _asked.WasTried |= _asked.Silences is 0 or TriesInARow;
        _asked.HasAnswered |= sdo.Succeeded;
        if (sdo.Succeeded && sdo.Data.Length > 0 || sdo.Result == SdoAbortCode.NoData)
        {
            _driver.Take(quantity, sdo.Succeeded ? Decode(sdo) : null, _askedAt, now);
        }
        else if (sdo.Result is SdoAbortCode.NoSuchObject or SdoAbortCode.NoSuchSubIndex or SdoAbortCode.WriteOnly or SdoAbortCode.UnsupportedAccess)
        {
            _driver.Battery.LackingObject = quantity.IsVital ? _asked.Source.Address.Index : _driver.Battery.LackingObject;
            _asked.DueAt = quantity.IsVital ? _asked.DueAt : Deadline.Never;
        }
        else if (isSilent && _asked.DueAt != Deadline.Never)
        {
            AskAgainOrBackOff(quantity, now);
        }

        FindNext();
        _driver.Verify(now);
    }

    /// <summary>A battery whose object is narrower than its EDS says still gives the right number, sign included.</summary>
    private double? Decode(SdoClient sdo)
    {
        ProfileObject source = _asked.Source;
        bool isNegative = source.Type.IsSigned && (sdo.Data[^1] & 0x80) != 0;
        return source.Decode(isNegative ? sdo.Value | ~LittleEndian.Mask(sdo.Data.Length * 8) : sdo.Value);
    }

    private void AskAgainOrBackOff(Quantity quantity, TimeSpan now)
    {
        if (_asked.Silences < TriesInARow)
        {
            _asked.DueAt = Deadline.Earliest(_asked.DueAt, now);
        }
        else if (!quantity.IsVital && !_asked.HasAnswered)
        {
            // Some batteries are silent about what they lack. Each silence blocks their only channel, which the vital objects need.
            _asked.DueAt = Deadline.Latest(_asked.DueAt, now + (_context.PollPeriod * (quantity.IsOptional ? 60 : 5)));
        }
    }

    private TimeSpan NextTurn(Quantity quantity, TimeSpan now)
    {
        long period = _context.PollPeriod.Ticks * quantity.PeriodsBetweenReads;
        long intoPeriod = (((now - _phase).Ticks % period) + period) % period;
        return now + new TimeSpan(quantity.IsOptional ? period : period - intoPeriod);
    }

    private Point? Find(Quantity quantity)
    {
        foreach (Point point in _points)
        {
            if (point.Source.Quantity == quantity)
            {
                return point;
            }
        }

        return null;
    }

    private void FindNext()
    {
        TimeSpan next = Deadline.Never;
        foreach (Point point in _points)
        {
            next = Deadline.Earliest(next, point.DueAt);
        }

        (DueAt, Urgency) = (next, _usualUrgency == Urgency.Optional && !HasTriedAllNeeded ? Urgency.SetUp : _usualUrgency);
    }

    private sealed class Point(ProfileObject source)
    {
        public ProfileObject Source => source;

        public TimeSpan DueAt { get; set; } = Deadline.Never;

        public int Silences { get; set; }

        public bool WasTried { get; set; }

        public bool HasAnswered { get; set; }
    }
}
