namespace Bci.Gateway;

/// <summary>Keeps one CANopen battery's <see cref="Core.Battery"/> up to date: by PDO where that works, and else by SDO.</summary>
internal sealed class BatteryDriver : IBatteryDriver
{
    private static readonly TimeSpan SettlingAfterStart = TimeSpan.FromSeconds(2);

    private readonly DriverContext _context;
    private readonly BatteryAlarms _alarms;
    private readonly Polls _required;
    private readonly Polls _optional;
    private readonly SerialCheck _serial;
    private readonly PdoSetUp _pdos;
    private bool _isPresent;
    private bool _isHushed;
    private TimeSpan _presentUntil;

    /// <param name="nodeId">The battery.</param>
    /// <param name="context">What all drivers share.</param>
    /// <param name="phase">From 0 to 1: where in the poll period this battery has its turn, so that the bus load is even.</param>
    /// <param name="now">The time.</param>
    public BatteryDriver(int nodeId, DriverContext context, double phase, TimeSpan now)
    {
        _context = context;
        Battery = new Battery(nodeId, context.Profile.MeasuresCurrent, expectedBy: now + context.MissingAfter)
        {
            OwesTemperature = context.Profile.Has(Quantity.Temperature),
            SendsRequest = context.Profile.Has(Quantity.ChargeRequest),
            Tables = context.Profile.Tables,
            HasFixedId = context.Profile.HasFixedIds,
        };
        Heater = new HeaterSwitch(Battery, context);
        _alarms = new BatteryAlarms(Battery, context);
        _required = new Polls(this, context, Urgency.Supervision, context.Profile.Objects.Where(source => !source.Quantity.IsOptional), now + (5 * phase * context.PollPeriod));
        _optional = new Polls(this, context, Urgency.Optional, context.Profile.Objects.Where(source => source.Quantity.IsOptional), now);
        _serial = new SerialCheck(Battery, context, Verify);
        _pdos = new PdoSetUp(nodeId, context);
        _required.Restart(now);
    }

    public Battery Battery { get; }

    public HeaterSwitch Heater { get; }

    public IEnumerable<SdoTask> Tasks => [_required, _optional, _serial, _pdos, _alarms, .. _context.Profile.Heater is null ? (SdoTask[])[] : [Heater]];

    public void Reset() => Command(NmtCommand.ResetNode);

    /// <summary>Takes a frame that bears this battery's id. False if it is malformed.</summary>
    public bool Receive(in CanFrame frame, TimeSpan now)
    {
        switch (CobId.Function(frame))
        {
            case CobId.Emergency:
                // Even one that cannot be read is a reason to ask.
                _alarms.OnEmergency(Emergency.In(frame), now);
                _required.AskNow(Quantity.Alarms, now);
                return frame.Length == 8;
            case CobId.Heartbeat:
                OnHeartbeat(NmtFrame.StateIn(frame), now);
                return NmtFrame.StateIn(frame) is not null;
            case CobId.SdoResponse:
                _serial.Overhear(frame, now);
                return frame.Length == 8;
            case CobId.SdoRequest:
                OnOtherMaster(frame, now);
                return frame.Length == 8;
            default:
                return OnPdo(frame, now);
        }
    }

    /// <summary>Takes a value, or null where the battery has none now.</summary>
    public void Take(Quantity quantity, double? value, TimeSpan askedAt, TimeSpan now)
    {
        NoteAbsence(now);
        value = quantity == Quantity.Alarms && value is { } code && _context.Profile.States is { } states ? states.AlarmBitsOf((long)code) : value;
        bool isNews = quantity == Quantity.StringStatus && Battery.StringStatus.At(now)?.Bits != value;
        Readings.Store(Battery, quantity, value, askedAt + _context.LifetimeOf(quantity));
        if (quantity == Quantity.Alarms && value is { } bits && _alarms.OnAlarmBits((uint)(long)bits, askedAt, now))
        {
            _required.AskNow(Quantity.Voltage, now);
        }
        else if (quantity == Quantity.Voltage)
        {
            _alarms.OnVoltage(now);
        }

        if (isNews)
        {
            _context.Alert();
        }

        if (Battery.IsPresent(now))
        {
            _presentUntil = Battery.MissingAt;
            Battery.LackingObject = 0;
            if (!_isPresent)
            {
                _isPresent = true;
                GetToKnow(now);
                _context.Alert();
            }
        }
    }

    public void Verify(TimeSpan now)
    {
        bool wasVerified = Battery.IsVerified;
        Battery.IsVerified = _isPresent && _serial.IsSettled && _required.HasTriedAllNeeded && _optional.HasTriedAllNeeded;
        if (Battery.IsVerified != wasVerified)
        {
            _context.Alert();
        }

        NoteAbsence(now);
    }

    /// <summary>What NMT does to a battery that is only to be read is not known. It might open its contactor.</summary>
    private void Command(NmtCommand command)
    {
        if (_context.Profile.MayUsePdos)
        {
            _context.Bus.Send(NmtFrame.Command(command, Battery.NodeId));
        }
    }

    private void NoteAbsence(TimeSpan now)
    {
        if (_isPresent && now >= _presentUntil)
        {
            // It may come back as another battery, or after a reboot that we did not hear.
            _isPresent = Battery.IsVerified = Battery.SendsPdos = false;
            _optional.Stop();
            _serial.Stop();
            Heater.Stop(now);
            _pdos.Stop(now);
        }
    }

    private void GetToKnow(TimeSpan now)
    {
        (Battery.IsVerified, Battery.AllowsCharging, Battery.ChargeLimit) = (false, default, default);
        _required.Refresh(now);
        _optional.Restart(now);
        _serial.Restart(now);
        Heater.Restart(now);
        SetUpPdos(now);
    }

    private void SetUpPdos(TimeSpan notBefore)
    {
        Battery.SendsPdos = false;
        if (_context.Profile.MayUsePdos)
        {
            _pdos.Restart(notBefore);
        }
    }

    private void OnHeartbeat(NmtState? state, TimeSpan now)
    {
        if (state == NmtState.BootUp)
        {
            _isHushed = false;
            _required.Restart(now);
            if (_isPresent)
            {
                GetToKnow(now);
            }
        }
        else if (state == NmtState.Stopped)
        {
            // Not started before it is set up: the default PDOs of a hundred batteries would fill the bus.
            Command(_pdos.IsInUse ? NmtCommand.Start : NmtCommand.EnterPreOperational);
        }
        else if (state == NmtState.PreOperational && _isPresent && !_pdos.IsRunning && !_pdos.IsInUse)
        {
            Command(NmtCommand.Start);
        }
        else if (state == NmtState.PreOperational && _isPresent && !_pdos.IsRunning && now > _pdos.StartedNodeAt + SettlingAfterStart)
        {
            SetUpPdos(now);
        }
    }

    /// <summary>A tool that rewrites a mapping would make us read its PDOs wrongly.</summary>
    private void OnOtherMaster(in CanFrame request, TimeSpan now)
    {
        if (_isPresent && request.Length == 8 && (request[0] & SdoFrame.CommandMask) == SdoFrame.DownloadRequest && SdoFrame.Address(request).Index is >= 0x1800 and < 0x1C00)
        {
            SetUpPdos(now + SettlingAfterStart);
        }
    }

    private bool OnPdo(in CanFrame frame, TimeSpan now)
    {
        if (_pdos.LayoutOf(frame) is not { } layout)
        {
            // A battery that has started itself sends PDOs that we cannot read yet, and that crowd out the set-up which ends them.
            if (!_isHushed && CobId.Function(frame) == CobId.FirstTransmitPdo && (!_isPresent || _pdos.IsRunning))
            {
                _isHushed = true;
                Command(NmtCommand.EnterPreOperational);
            }

            return true;
        }

        if (frame.Length != layout.LengthBytes)
        {
            return false;
        }

        foreach ((ProfileObject source, int offset) in layout.Fields)
        {
            (source.Quantity.IsOptional ? _optional : _required).Postpone(source.Quantity, now);
            Take(source.Quantity, source.Decode(frame.Payload >> offset), now, now);
        }

        Battery.SendsPdos = _pdos.IsInUse;
        Verify(now);
        return true;
    }
}
