using Bci.Core.Configuration;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway.Control;
using Bci.Simulation.Changes;
using Bci.Simulation.Plant;
using Bci.Simulation.Rigs;

namespace Bci.Host.Scenarios.Rules;

/// <summary>Rules 1, 2, 5, 6 and 9, on the lines of the main contactors.</summary>
internal sealed class SequenceRules(Evidence evidence, IPlantLines lines)
{
    private const double LowDelaySeconds = 0.1;
    private const double MaxPrechargeSeconds = 60;

    private Contactors _before;
    private TimeSpan? _prechargeSince;
    private TimeSpan? _liveUntil;
    private TimeSpan? _askedToCloseAt;
    private TimeSpan? _offAt;
    private TimeSpan? _offHeldSince;
    private bool _isHeldOff;
    private Controller? _controller = evidence.Plant.Main.Rig?.Controller;

    /// <summary>Told as pre-charge begins.</summary>
    public Action? Closing { get; set; }

    private bool IsLive => (_before & (Contactors.MainHigh | Contactors.Precharge)) != 0;

    private bool IsButtonHeld => lines.IsActive(Line.OnInput) || lines.IsActive(Line.PrechargeInput);

    private double Lag => evidence.LagSeconds;

    public void NoteGiving(Command command)
    {
        if (command is Command.On or Command.Precharge or Command.Wake)
        {
            _askedToCloseAt = evidence.Now;
            _offAt = null;
            _isHeldOff = false;
        }
    }

    public void NoteAccepted(Command command)
    {
        _offAt = command is Command.Off ? evidence.Now : _offAt;
        _isHeldOff |= command is Command.Off or Command.Stop;
    }

    /// <summary>A line has changed.</summary>
    public void CheckSwitching()
    {
        Contactors after = Level(Line.MainHigh, Contactors.MainHigh)
            | Level(Line.MainLow, Contactors.MainLow)
            | Level(Line.Precharge, Contactors.Precharge);
        _liveUntil = IsLive ? evidence.Now : _liveUntil;
        if (!evidence.IsWiringUpset)
        {
            CheckClosing(after & ~_before);
            CheckLowOpening(after);
        }

        _prechargeSince = after.HasFlag(Contactors.Precharge) ? _prechargeSince ?? evidence.Now : null;
        _before = after;
    }

    /// <summary>The true voltage across main high as it connects the bank.</summary>
    public void CheckClosingVoltage(double volts)
    {
        // Timed pre-charge is blind, and no controller can allow for a sensor that lies, or a voltage that has just jumped.
        bool isToBlame = lines.IsWired(Line.BusVoltage) && lines.FalseBusVolts is null && !evidence.IsWiringUpset;
        bool mayHaveJumped = evidence.IsTroubled && evidence.SecondsSince(evidence.ChangedAt) < evidence.MissingSeconds;
        Switches switches = evidence.Plant.Main.Switches;
        bool isSound = !switches.MainHigh.Welds && !switches.MainLow.Welds && lines.IsActive(Line.MainHigh);
        double allowedVolts = evidence.Settings[SettingTable.PrechargeMaxDelta] + 0.5;
        bool isExcused = !isToBlame || mayHaveJumped || !isSound;
        evidence.Require(1, isExcused || volts < allowedVolts, $"main high closes across {volts:0.0} V");
    }

    public void Tick()
    {
        PlantSection main = evidence.Plant.Main;
        _askedToCloseAt = IsButtonHeld ? evidence.Now : _askedToCloseAt;
        _offHeldSince = lines.IsActive(Line.OffInput) && main.IsControllerAwake ? _offHeldSince ?? evidence.Now : null;
        CheckNewProcess(main.Rig);
        if (evidence.IsWiringUpset || !main.IsControllerAwake)
        {
            _liveUntil = evidence.Now;
            _prechargeSince = _prechargeSince is null ? null : evidence.Now;
            return;
        }

        bool isSinceOff = _offAt > _askedToCloseAt.GetValueOrDefault() && HasLasted(_offAt, 0.2);
        evidence.Require(5, !IsLive || !isSinceOff, "the bank is closed after OFF");
        evidence.Require(5, !IsLive || !HasLasted(_offHeldSince, 1), "the bank is closed while OFF is held");
        evidence.Require(2, _before != Contactors.MainLow || !HasLasted(_liveUntil, 0.3), "main low does not open");
        evidence.Require(9, !HasLasted(_prechargeSince, MaxPrechargeSeconds + 1.2), "pre-charge has lasted more than 60 s");
    }

    private bool HasLasted(TimeSpan? since, double seconds) => since is not null && evidence.SecondsSince(since) > seconds + Lag;

    private Contactors Level(Line line, Contactors contactor) => lines.IsWired(line) && lines.IsActive(line) ? contactor : 0;

    private void CheckClosing(Contactors closing)
    {
        if (closing.HasFlag(Contactors.Precharge))
        {
            Settings settings = evidence.Settings;
            bool mayReconnect = settings.IsOn(SettingTable.Reconnect) && evidence.IsTroubled;
            bool mayCloseItself = settings.IsOn(SettingTable.AutoOn) || mayReconnect;
            bool isAsked = evidence.SecondsSince(_askedToCloseAt) < 1 + Lag || IsButtonHeld;
            evidence.Require(5, isAsked || (mayCloseItself && !_isHeldOff), "the bank closes by itself");
            _isHeldOff &= !isAsked;
            _offAt = null;
            Closing?.Invoke();
        }

        if (closing.HasFlag(Contactors.MainHigh))
        {
            bool hasReturn = !lines.IsWired(Line.MainLow) || _before.HasFlag(Contactors.MainLow);
            double timedSeconds = evidence.Settings[SettingTable.PrechargeDuration] - 0.05 - Lag;
            double leastSeconds = lines.IsWired(Line.BusVoltage) ? 0 : timedSeconds;
            bool isPrecharged = _prechargeSince is not null && evidence.SecondsSince(_prechargeSince) >= leastSeconds;
            evidence.Require(1, hasReturn, "main high closes while main low is open");
            evidence.Require(1, isPrecharged || !lines.IsWired(Line.Precharge), "main high closes without pre-charge");
        }
    }

    private void CheckLowOpening(Contactors after)
    {
        if (_before.HasFlag(Contactors.MainLow) && !after.HasFlag(Contactors.MainLow))
        {
            // Files that are read now and then, and a module's frames, show the order but not the exact delay.
            bool isExact = Lag == 0 && evidence.Plant.Main.Rig?.IoModule is null;
            bool hasWaited = !isExact || evidence.SecondsSince(_liveUntil) >= LowDelaySeconds - 0.001;
            evidence.Require(2, after == Contactors.None && hasWaited, "main low opens too early");
        }
    }

    private void CheckNewProcess(Rig? rig)
    {
        if (rig is { IsRunning: true, IoModule: null, Lines.Broken.Count: 0 } && rig.Controller != _controller)
        {
            _controller = rig.Controller;
            evidence.Require(6, !_before.HasFlag(Contactors.MainHigh), "a new process has left main high closed");
        }
    }
}
