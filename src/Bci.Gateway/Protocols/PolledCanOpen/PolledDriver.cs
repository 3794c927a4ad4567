using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Nmt;
using Bci.CanOpen.Sdo;
using Bci.Core.Banks;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>Asks one CANopen battery for its values: by PDO where that works, and else by SDO.</summary>
internal sealed class PolledDriver : IBatteryDriver
{
    private static readonly TimeSpan SettlingAfterStart = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan PromptAnswer = TimeSpan.FromMilliseconds(100);
    private static readonly Quantity[] CellExtremes =
    [
        Quantity.CellVoltageMin,
        Quantity.CellVoltageMax,
        Quantity.CellTemperatureMin,
        Quantity.CellTemperatureMax,
    ];

    private readonly DriverContext _context;
    private readonly DuplicateCheck _serial;
    private readonly PdoSetUp _pdos;
    private readonly BatteryReader _reader;
    private readonly ErrorRegisterPoll _errorRegister;
    private readonly HeaterSwitch _heater;
    private readonly ChargerStatusWrite? _chargerStatus;
    private readonly BatteryProfile _profile;
    private readonly FrameFields _frames;
    private readonly Dictionary<Quantity, double?> _lastSent;
    private readonly SdoPolls _fast;
    private readonly SdoPolls _protective;
    private readonly SdoPolls _informing;
    private readonly CellPolls[] _cells;
    private bool _isPresent;
    private bool _hasStoppedPdos;
    private bool _lacksAlarms;
    private TimeSpan _presentUntil;
    private TimeSpan _answerTime;
    private TimeSpan _otherMasterUntil;

    /// <param name="nodeId">The battery.</param>
    /// <param name="context">What all drivers share.</param>
    /// <param name="profile">What is asked for.</param>
    /// <param name="phase">From 0 to 1: where in a round this battery has its turn, so that the bus load is even.</param>
    /// <param name="now">The time.</param>
    public PolledDriver(int nodeId, DriverContext context, BatteryProfile profile, double phase, TimeSpan now)
    {
        _context = context;
        _profile = profile;
        _reader = new BatteryReader(nodeId, context, profile, profile.HasFixedIds, now);
        _heater = new HeaterSwitch(Battery, context);
        _errorRegister = new ErrorRegisterPoll(nodeId, _reader.Alarms, context);
        _serial = new DuplicateCheck(Battery, context, Verify);
        _pdos = new PdoSetUp(nodeId, context);
        _frames = new FrameFields(profile.Objects, nodeId);
        _lastSent = profile
            .Objects.Where(source => source.InFrame is not null)
            .ToDictionary(source => source.Quantity, double? (_) => null);
        _chargerStatus = profile.Sends.ChargerStatus is { } status ? new ChargerStatusWrite(nodeId, status, context) : null;
        _cells = [.. CellPollsOf(profile)];

        TimeSpan turn = now + (phase * context.PeriodOf(Quantity.Temperature));
        ILookup<Priority, ProfileObject> objects = profile
            .Objects.Where(source => source.InFrame is null)
            .ToLookup(source => PriorityOf(source.Quantity));
        _fast = new SdoPolls(this, context, Priority.Supervision, objects[Priority.Supervision], turn);
        _protective = new SdoPolls(this, context, Priority.Protective, objects[Priority.Protective], turn);
        _informing = new SdoPolls(this, context, Priority.Optional, objects[Priority.Optional], turn);
        _fast.Restart(now);
        Battery.AskAgain = AskAgain;
    }

    public Battery Battery => _reader.Battery;

    public IEnumerable<SdoTask> Tasks
    {
        get
        {
            SdoTask?[] someHave = [_profile.Heater is null ? null : _heater, _chargerStatus];
            return [_fast, _protective, _informing, .. _cells, _serial, _pdos, _errorRegister, .. someHave.OfType<SdoTask>()];
        }
    }

    public bool IsHeaterPending => _heater.IsPending;

    /// <summary>PDOs that the profile reads as they are must stay as they are.</summary>
    private bool MapsPdos => _profile.MayUsePdos && _profile.Frames is [];

    /// <summary>Of a quantity that it sends by itself.</summary>
    public double? LastSent(Quantity quantity, TimeSpan now) => Battery.IsPresent(now) ? _lastSent[quantity] : null;

    public void TellChargerStatus(bool? isReady, TimeSpan now) => _chargerStatus?.Tell(isReady, now);

    public PdoLayout? PdoAt(int slot) => _pdos.LayoutAt(slot);

    public void Reset() => Command(NmtCommand.ResetNode);

    public void AcceptWhatIsLacking()
    {
        _fast.GiveUpIfLacking(Quantity.Alarms);
        if (_fast.GiveUpIfLacking(Quantity.Current))
        {
            Battery.Current = default;
        }
    }

    /// <summary>Takes a frame of this battery. False if it is malformed.</summary>
    public bool Receive(in CanFrame frame, TimeSpan now)
    {
        if (_frames.LayoutOf(frame) is { } layout)
        {
            return OnOwnFrame(frame, layout, now);
        }

        switch (CobId.Function(frame))
        {
            case CobId.Emergency:
                OnEmergency(frame, now);
                return frame.Length == 8;
            case CobId.Heartbeat:
                OnHeartbeat(NmtFrame.StateIn(frame), now);
                return NmtFrame.StateIn(frame) is not null;
            case CobId.SdoResponse:
                _serial.Overhear(frame, now);
                if (frame[0] != SdoFrame.Abort && now >= _otherMasterUntil)
                {
                    Battery.AnsweredAt = now;
                }

                return frame.Length == 8;
            case CobId.SdoRequest:
                OnOtherMaster(frame, now);
                return frame.Length == 8;
            default:
                return OnPdo(frame, now);
        }
    }

    /// <summary>Takes a value, or null where the battery has none now.</summary>
    public void Take(Quantity quantity, double? value, TimeSpan askedAt, TimeSpan now, TimeSpan? lifetime = null)
    {
        NoteAbsence(now);
        value = _reader.Translate(quantity, value);
        bool isNews = quantity == Quantity.StringStatus && Battery.StringStatus.At(now)?.Bits != value;
        Store(quantity, value, askedAt, lifetime ?? _context.LifetimeOf(quantity, _answerTime), now);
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
                Commission(now);
                _context.Alert();
            }
        }
    }

    public void Verify(TimeSpan now)
    {
        bool wasVerified = Battery.IsVerified;
        Battery.IsVerified =
            _isPresent
            && _serial.IsSettled
            && _frames.HaveAllNeededCome
            && _fast.HasTriedAll
            && _protective.HasTriedAll
            && !Array.Exists(_cells, static cells => cells.IsUntried);
        if (Battery.IsVerified != wasVerified)
        {
            _context.Alert();
        }

        NoteAbsence(now);
    }

    public void SwitchHeater(bool on, TimeSpan now) => _heater.Want(on, now);

    /// <summary>Smoothed, so that one stall does not make a battery slow.</summary>
    public void NoteAnswerTime(TimeSpan took) => _answerTime += (took - _answerTime) / 8;

    public bool StandsInForAlarms(Quantity quantity) => quantity == Quantity.ErrorRegister && _lacksAlarms;

    /// <summary>Whether its silence on one object says anything about that object.</summary>
    public bool IsAnswering(TimeSpan now) => now - Battery.AnsweredAt < _context.MissingAfter;

    /// <summary>Beside the alarm bits, the error register must not use up the time of a slow battery.</summary>
    public TimeSpan PeriodOf(Quantity quantity) =>
        quantity switch
        {
            Quantity.ErrorRegister when _lacksAlarms => _context.PeriodOf(Quantity.Alarms),
            Quantity.ErrorRegister when _answerTime > PromptAnswer => _context.PeriodOf(Quantity.Warnings),
            _ => _context.PeriodOf(quantity),
        };

    /// <summary>The cells stand in for extremes that the battery does not give, and the error register for alarm bits.</summary>
    public void NoteLacking(Quantity quantity, TimeSpan now)
    {
        Battery.Refused |= quantity.AsMeasurement;
        if (quantity == Quantity.Alarms && !_lacksAlarms)
        {
            _lacksAlarms = true;
            _fast.AskNow(Quantity.ErrorRegister);
        }

        foreach (CellPolls cells in _cells)
        {
            cells.StandIn(quantity, now);
        }
    }

    private void Store(Quantity quantity, double? value, TimeSpan askedAt, TimeSpan lifetime, TimeSpan now)
    {
        Measurements awaitedBefore = _reader.Alarms.Awaited;
        _lacksAlarms &= quantity != Quantity.Alarms;
        _reader.Take(quantity, value, askedAt, lifetime, now);
        if (StandsInForAlarms(quantity) && value is not null)
        {
            _reader.Take(Quantity.Alarms, 0, askedAt, _context.MissingAfter, now);
        }

        if ((_reader.Alarms.Awaited & ~awaitedBefore) != 0)
        {
            AskAgain(_reader.Alarms.Awaited, now);
        }

        if (quantity == Quantity.ErrorRegister && _reader.Alarms.AwaitsFlags)
        {
            _fast.AskNow(Quantity.Alarms);
            _protective.AskNow(Quantity.Warnings);
        }
    }

    /// <summary>What NMT does to a battery that is only to be read is not known. It might open its contactor.</summary>
    private void Command(NmtCommand command)
    {
        if (_profile.MayUsePdos)
        {
            _context.Bus.Send(NmtFrame.Command(command, Battery.Address));
        }
    }

    private void NoteAbsence(TimeSpan now)
    {
        if (_isPresent && now >= _presentUntil)
        {
            // It may come back as another battery, or after a reboot that we did not hear.
            _isPresent = Battery.IsVerified = Battery.SendsPdos = false;
            _protective.Stop();
            _informing.Stop();
            Array.ForEach(_cells, cells => cells.Stop());
            _serial.Stop();
            _heater.Stop(now);
            _chargerStatus?.Stop();
            _frames.Forget();
            _pdos.Stop(now);
            _reader.Alarms.ForgetWarnings(now);
        }
    }

    private void Commission(TimeSpan now)
    {
        Battery.IsVerified = false;
        _fast.Refresh(now);
        _protective.Restart(now);
        _informing.Restart(now);
        foreach (Quantity extreme in CellExtremes.Where(extreme => !_profile.Has(extreme)))
        {
            NoteLacking(extreme, now);
        }

        _serial.Restart(now);
        _chargerStatus?.Restart(now);
        if (_profile.Heater is null)
        {
            Battery.HasHeater = false;
        }
        else
        {
            _heater.Restart(now);
        }

        SetUpPdos(now);
    }

    private void SetUpPdos(TimeSpan notBefore)
    {
        Battery.SendsPdos = false;
        if (MapsPdos)
        {
            _pdos.Restart(notBefore);
        }
    }

    private void OnHeartbeat(NmtState? state, TimeSpan now)
    {
        if (state == NmtState.BootUp)
        {
            _hasStoppedPdos = false;
            _reader.Alarms.OnBootUp();
            _fast.Restart(now);
            if (_profile.Frames is [_, ..])
            {
                Command(NmtCommand.Start);
            }

            if (_isPresent)
            {
                Commission(now);
            }
        }
        else if (state is NmtState.Stopped or NmtState.PreOperational && _profile.Frames is [_, ..])
        {
            Command(NmtCommand.Start);
        }
        else if (state == NmtState.Stopped)
        {
            // Not started before it is set up: the default PDOs of a hundred batteries would fill the bus.
            Command(_pdos.IsInUse ? NmtCommand.Start : NmtCommand.EnterPreOperational);
        }
        else if (state == NmtState.PreOperational && _isPresent && !_pdos.IsRunning)
        {
            if (!_pdos.IsInUse)
            {
                Command(NmtCommand.Start);
            }
            else if (now > _pdos.StartedNodeAt + SettlingAfterStart)
            {
                SetUpPdos(now);
            }
        }
    }

    /// <summary>A tool that rewrites a mapping would make us read its PDOs wrongly.</summary>
    private void OnOtherMaster(in CanFrame request, TimeSpan now)
    {
        _otherMasterUntil = now + SettlingAfterStart;
        bool isWrite = request.Length == 8 && (request[0] & SdoFrame.CommandMask) == SdoFrame.DownloadRequest;
        if (_isPresent && isWrite && SdoFrame.Address(request).Index is >= 0x1800 and < 0x1C00)
        {
            SetUpPdos(now + SettlingAfterStart);
        }
    }

    private bool OnOwnFrame(in CanFrame frame, FrameFields.Layout layout, TimeSpan now)
    {
        if (frame.Length < layout.MinLength)
        {
            return false;
        }

        foreach (ProfileObject field in layout.Fields)
        {
            double? value = _lastSent[field.Quantity] = field.Decode(frame);
            Take(field.Quantity, value, _context.Stalls.SeenUntil(now), now, field.InFrame!.Timeout);
        }

        layout.HasCome = true;
        Battery.SendsPdos = true;
        Verify(now);
        return true;
    }

    private bool OnPdo(in CanFrame frame, TimeSpan now)
    {
        if (_pdos.LayoutOf(frame) is not { } layout)
        {
            // A battery that has started itself sends PDOs that we cannot read yet, and that crowd out the set-up which ends
            // them.
            bool isFirstPdo = CobId.Function(frame) == CobId.FirstTransmitPdo;
            if (MapsPdos && !_hasStoppedPdos && isFirstPdo && (!_isPresent || _pdos.IsRunning))
            {
                _hasStoppedPdos = true;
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
            SdoPolls polls = PriorityOf(source.Quantity) switch
            {
                Priority.Supervision => _fast,
                Priority.Protective => _protective,
                _ => _informing,
            };
            polls.Postpone(source.Quantity, now);
            Take(source.Quantity, source.Decode(frame.Payload >> offset), _context.Stalls.SeenUntil(now), now);
        }

        Battery.SendsPdos = _pdos.IsInUse;
        Verify(now);
        return true;
    }

    private void OnEmergency(in CanFrame frame, TimeSpan now)
    {
        if (Emergency.In(frame) is { } emergency && _reader.Alarms.OnEmergency(emergency, now))
        {
            _errorRegister.Start(now);
        }

        // Even one that cannot be read is a reason to ask.
        _fast.AskNow(_lacksAlarms ? Quantity.ErrorRegister : Quantity.Alarms);
        _fast.AskForFurtherFlags();

        // After a short circuit, the battery's last measurement may still show the peak.
        _fast.AskAgain(Measurements.Current);
    }

    private static Priority PriorityOf(Quantity quantity) =>
        quantity switch
        {
            { IsFast: true } or Quantity.ErrorRegister => Priority.Supervision,
            { OnlyInforms: true } => Priority.Optional,
            _ => Priority.Protective,
        };

    private IEnumerable<CellPolls> CellPollsOf(BatteryProfile profile)
    {
        if (profile.CellVoltage is { } voltage)
        {
            yield return new(this, _context, voltage, Quantity.CellVoltageMin, Quantity.CellVoltageMax);
        }

        if (profile.CellTemperature is { } temperature)
        {
            yield return new(this, _context, temperature, Quantity.CellTemperatureMin, Quantity.CellTemperatureMax);
        }
    }

    private void AskAgain(Measurements which, TimeSpan now)
    {
        _fast.AskAgain(which);
        _protective.AskAgain(which);
        foreach (CellPolls cells in _cells)
        {
            cells.AskAgain(which, now);
        }
    }
}
