namespace Bci.Gateway;

/// <summary>The whole controller, as a deterministic function of frames, inputs and time.</summary>
/// <remarks>Hand it what has happened, then call <see cref="Step"/>. Openings are written as they are decided; closings at the end of the step.</remarks>
internal sealed class Controller : IFaultSource
{
    private static readonly TimeSpan LongestReservation = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LongestService = TimeSpan.FromSeconds(60);

    private readonly IBackOffice _office;
    private readonly MasterBus _master;
    private readonly IPortService?[] _services;
    private readonly ServedPort[] _served;
    private readonly ModelLearner _model;
    private readonly IoLines _lines;
    private readonly ContactorOutputs _contactors;
    private readonly SignalOutputs _signals;
    private readonly bool[] _isBusDown = new bool[Snapshot.Ports];

    private readonly ControllerWatch? _above;
    private Retained _storedRetained;
    private bool _isStorageLost;
    private bool _isStopping;
    private bool _mustLook = true;
    private bool _hasLooked;
    private TimeSpan _reservedUntil;
    private TimeSpan _servicedUntil;
    private TimeSpan _now;

    public Controller(Installation installation, Settings settings, StoredState stored, IReadOnlyList<IFrameSink?> wires, ILocalLines lines, IBackOffice office, TimeSpan now)
    {
        (Installation, _office, _storedRetained, _isStorageLost, _now) = (installation, office, stored.Retained, stored.IsLost, now);
        _master = new MasterBus(installation, wires[(int)Port.Master]!, NoteChange, now);
        _master.Discovery.ScanFinished = AdoptScan;
        (StartedAt, _above) = (now, installation.Mode == Mode.String ? new ControllerWatch(now) : null);
        _lines = new IoLines([.. installation.Lines.Where(wired => _above is null || wired.Line != Line.Precharge)], lines, _master.Modules);
        _contactors = new ContactorOutputs(_lines);
        _signals = new SignalOutputs(_lines, office);

        // A battery that was stored under what is now our own id could never answer.
        Bank bank = _master.Supervise(installation.Batteries ??
            [.. stored.ScannedBatteries.Where(id => id != installation.MasterNodeId || installation.Profile.Protocol == Protocol.Seplos).Where(installation.Profile.BatteryIds.Contains)], settings, now);
        Supervisor = new Supervisor(installation.Mode, settings, bank, stored.Retained, stored.Counters, this, office, now)
        {
            Accepted = CarryOut,
            Cascade = installation.Mode == Mode.Controller ? _master.CommandStrings(office, now) : null,
        };
        IFrameSink? slave = wires[(int)Port.Slave];
        _services =
        [
            _master.Profile.Protocol == Protocol.Seplos ? null : new ServedPort(this, Source.MasterBus, installation.MasterNodeId, _master, office, hasIoModules: _master.Modules.Length > 0),
            slave is null ? null : installation.SlaveModule?.Start(new ModuleContext(Supervisor, installation, Port.Slave, slave))
                ?? new ServedPort(this, Source.SlaveBus, installation.SlaveNodeId, slave, office, hasIoModules: false),
            installation.Rs485Module?.Start(new ModuleContext(Supervisor, installation, Port.Rs485, wires[(int)Port.Rs485]!)),
        ];
        _served = [.. _services.OfType<ServedPort>()];
        _model = new ModelLearner(_master, office);
        _above?.Bind(_served[^1].Dictionary, this);
    }

    public Installation Installation { get; }

    public Supervisor Supervisor { get; }

    public MasterBus Master => _master;

    public TimeSpan StartedAt { get; }

    /// <summary>The time of the frame or step that is being handled.</summary>
    public TimeSpan Now => _now;

    public ref readonly BankValues Values => ref Supervisor.Bank.Values;

    public Voltage? BusVoltage { get; private set; }

    public bool IsScanning => _master.Discovery.IsScanning;

    /// <summary>After <see cref="Stop"/>: the contactors are open, whoever switches them has confirmed it, and chargers have been told.</summary>
    public bool HasStopped => _isStopping && Supervisor.Contactors == Contactors.None && _lines.IsSettled(_now) && !Supervisor.Heating.IsOn && _master.HaveHeatersAnswered
        && _services[(int)Port.Slave] is not LimitSender { HasFallen: true };

    public bool? IsChargerReady => _services[(int)Port.Slave]?.IsChargerReady(_now) ?? _services[(int)Port.Master]?.IsChargerReady(_now);

    /// <summary>An input has changed, so the next step must look.</summary>
    public void NoteChange() => _mustLook = true;

    public void NoteBus(Port port, bool isDown)
    {
        _mustLook |= _isBusDown[(int)port] != isDown;
        _isBusDown[(int)port] = isDown;
    }

    public void Receive(Port port, in CanFrame frame, TimeSpan now)
    {
        _now = now;
        if (port == Port.Master)
        {
            _master.Receive(frame, now);
        }

        _services[(int)port]?.Receive(frame, now);

        // Now, and not at the end of the step: the next frame may take the alarm back.
        if (_mustLook)
        {
            Look();
        }
    }

    public Verdict Execute(Command command, Source source)
    {
        Verdict verdict = Supervisor.Execute(command, source, ReadSurroundings(), _now);
        Look();
        return verdict;
    }

    public Verdict Execute(Command command, Source source, TimeSpan now)
    {
        _now = now;
        return Execute(command, source);
    }

    public Verdict SetHeater(HeaterControl control, Source source, TimeSpan? now = null)
    {
        _now = now ?? _now;
        Verdict verdict = Supervisor.SetHeater(control, source, _now);
        Look();
        return verdict;
    }

    /// <summary>For a controller. The index is that of <see cref="Cascade.Strings"/>.</summary>
    public Verdict RequestString(int index, bool connect, Source source, TimeSpan? now = null)
    {
        _now = now ?? _now;
        Look();
        Verdict verdict = Supervisor.RequestString(index, connect, source, _now);
        Look();
        return verdict;
    }

    /// <summary>Opens the contactors for the end of the process. Unlike OFF, it does not hold Auto-On back at the next start.</summary>
    public void Stop() => _isStopping = _mustLook = true;

    /// <summary>Asks whether settings could be applied. If they need open contactors, those stay open while the settings are stored.</summary>
    public bool TryReserve(Settings settings, TimeSpan now)
    {
        if (!settings.DifferencesFrom(Supervisor.Settings).Any(setting => setting.NeedsOpenContactors))
        {
            return true;
        }

        bool areOpen = Supervisor.Contactors == Contactors.None;
        _reservedUntil = areOpen ? now + LongestReservation : _reservedUntil;
        return areOpen;
    }

    /// <summary>Ends the reservation. False if it ran out and the contactors have closed since.</summary>
    public bool TryApply(Settings settings, TimeSpan now)
    {
        bool isAllowed = TryReserve(settings, now);
        if (isAllowed)
        {
            Settings before = Supervisor.Settings;
            Supervisor.Reconfigure(settings, _master.Supervise(Installation.Batteries ?? Supervisor.Bank.Layout.NodeIds, settings, now));
            Array.ForEach(_served, port => port.NoteSettings(before));
        }

        (_reservedUntil, _now) = (default, now);
        Look();
        return isAllowed;
    }

    /// <summary>Keeps the contactors open while a battery is worked on. False if they are not open now.</summary>
    public bool TryBeginService(TimeSpan now)
    {
        bool areOpen = Supervisor.Contactors == Contactors.None;
        _servicedUntil = areOpen ? now + LongestService : default;
        return areOpen;
    }

    public void EndService() => _servicedUntil = default;

    /// <summary>After a pause, and before the frames that have piled up: they are old, and must not hide that the bank went unwatched. It closes nothing.</summary>
    public void CatchUp(TimeSpan now)
    {
        _now = now;
        Look();
    }

    /// <summary>Does what is due, and returns when it next needs a step.</summary>
    public TimeSpan Step(TimeSpan now)
    {
        _now = now;
        if (_mustLook || now >= Supervisor.NextLook)
        {
            Look();
        }

        if (_hasLooked)
        {
            _hasLooked = false;
            _contactors.Close(Supervisor.Contactors, now);
            _master.OrderStrings(Supervisor.Cascade is { } cascade ? cascade.Strings : [], Supervisor.Heating.IsOn, now);
            _master.SwitchHeaters(Supervisor.Heating.IsOn, now);
            _signals.Write(Supervisor, _master.Discovery.IsScanning, _isStopping, now);
        }

        TimeSpan next = _master.Step(now);
        foreach (IPortService? service in _services)
        {
            next = Deadline.Earliest(next, service?.Step(now) ?? Deadline.Never);
        }

        _mustLook |= _lines.HasNewFault;
        return _mustLook ? now : Deadline.Earliest(next, Supervisor.NextLook);
    }

    /// <summary>For when nothing else here can be trusted any more. It is called twice, 100 ms apart, so that main low opens last.</summary>
    public void ForceOpen(bool withMainLow, TimeSpan now)
    {
        _lines.Write(Line.MainHigh, false, now);
        _lines.Write(Line.Precharge, false, now);
        _lines.Write(Line.Heater, false, now);
        _lines.Write(withMainLow ? Line.MainLow : Line.ChargeEnable, false, now);
        _lines.FlushNow();
    }

    public void Report(FaultBoard alarms, FaultBoard warnings)
    {
        _lines.Report(Supervisor.State, alarms, warnings, _now);
        _master.ReportStrangers(alarms, warnings, _now);
        (Supervisor.State.IsLive ? alarms : warnings).RaiseIf(_above?.IsSilent(_now) == true, Fault.ControllerSilent);
        warnings.RaiseIf(_office.HasStorageFault || _isStorageLost, Fault.StorageFault);
        for (int i = 0; i < _services.Length; i++)
        {
            warnings.RaiseIf(_isBusDown[i], Fault.BusDown, i);
            _services[i]?.Report(alarms, warnings, _now);
        }
    }

    /// <summary>Copies what others may want to know. It allocates nothing.</summary>
    public void CopyTo(Snapshot snapshot)
    {
        snapshot.Copy(Supervisor, _master.Discovery, BusVoltage);
        snapshot.IsChargerReady = IsChargerReady;
        snapshot.CopyChargers(_services[(int)Port.Slave] as ElconModule, _now);
        snapshot.UnknownFrames = _master.UnknownFrames;
        for (int i = 0; i < _services.Length; i++)
        {
            snapshot.MalformedFrames[i] = ((_services[i] as ServedPort)?.MalformedFrames ?? 0) + (i == (int)Port.Master ? _master.MalformedFrames : 0);
        }
    }

    private void Look()
    {
        _mustLook = false;
        _signals.NoticePause(_now);
        _model.Learn(Supervisor.Settings);
        Supervisor.Look(ReadSurroundings(), _now);
        _contactors.Open(Supervisor.Contactors, _now);
        _hasLooked = true;
        if (!ReferenceEquals(Supervisor.Retained, _storedRetained))
        {
            _office.Store(_storedRetained = Supervisor.Retained);
        }

        foreach (IPortService? service in _services)
        {
            service?.Publish();
        }
    }

    private Surroundings ReadSurroundings() => new()
    {
        OnInput = _lines.ReadSwitch(Line.OnInput, _now),
        OffInput = _lines.ReadSwitch(Line.OffInput, _now),
        PrechargeInput = _lines.ReadSwitch(Line.PrechargeInput, _now),
        ResetInput = _lines.ReadSwitch(Line.ResetInput, _now),
        IsHighClosed = _lines.ReadSwitch(Line.MainHighFeedback, _now),
        IsLowClosed = _lines.ReadSwitch(Line.MainLowFeedback, _now),
        IsPrechargePending = !_contactors.IsPrecharging(_now),
        MeasuresBusVoltage = _lines.IsWired(Line.BusVoltage),
        BusVoltage = BusVoltage = _lines.ReadVoltage(Line.BusVoltage, _now), // Kept for the dictionary too.
        IsStopping = _isStopping,
        HasHeaterLine = _lines.IsWired(Line.Heater),
        IsToldToHeat = _above?.IsToldToHeat(_now) == true,
        IsChargerReady = IsChargerReady,
        Obstacle = _master.Discovery.IsScanning ? Refusal.Scanning
            : _now < _reservedUntil || _now < _servicedUntil ? Refusal.Busy
            : _isStorageLost ? Refusal.StorageLost
            : _lines.IsReady(_now) ? _model.Obstacle(Supervisor.Settings) : Refusal.NotReady,
    };

    private void CarryOut(Command command)
    {
        if (command == Command.Scan)
        {
            _master.Discovery.ScanAll(_now);
        }
        else if (command == Command.Reset)
        {
            _master.ResetBatteriesInAlarm();
            if (_isStorageLost)
            {
                _isStorageLost = false;
                _office.AcknowledgeLoss();
            }
        }
    }

    /// <summary>A scan that finds no battery says more about the cable than about the bank, and leaves the stored ones as they are.</summary>
    private void AdoptScan(TimeSpan now)
    {
        int[] found = [.. _master.Discovery.Devices.ToArray().Where(device => device.IsBattery).Select(device => device.NodeId)];
        if (found.Length > 0)
        {
            _office.StoreScan(found);
            Supervisor.Reconfigure(Supervisor.Settings, _master.Supervise(Installation.Batteries ?? found, Supervisor.Settings, now));
        }

        _office.Record(new BankEvent(now, EventKind.ScanFinished) { Count = found.Length });
        NoteChange();
    }
}
