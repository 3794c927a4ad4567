using Bci.Core.Banks;
using Bci.Core.Quantities;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols;

/// <summary>Gives one battery's flags their effects.</summary>
internal sealed class FlagWatch(Battery battery, DriverContext context)
{
    private const Measurements Witnesses = Measurements.Voltage | Measurements.CellVoltageMin | Measurements.CellVoltageMax;

    private readonly Word[] _words =
    [
        .. FlagRegister
            .Quantities.TakeWhile(word => word < Quantity.FurtherFlags || context.Profile.Registers.ContainsKey(word))
            .Select(word => new Word(context.Profile.RegisterOf(word))),
    ];

    /// <summary>Where no flag tells of that switch, an undervoltage flag does.</summary>
    private readonly bool _doesUndervoltageCut =
        battery.HasOwnSwitches
        && context.Profile.Registers.Values.All(register => register.BitsWith(FlagEffects.DischargeSwitchOff) == 0);

    /// <summary>What has not been read since an undervoltage flag appeared. Earlier readings may be seconds old.</summary>
    public Measurements Awaited { get; private set; }

    /// <summary>By its flags alone.</summary>
    public BatteryCondition Condition { get; private set; }

    /// <summary>True if a flag has appeared that is an alarm.</summary>
    public bool Take(Quantity register, uint value, TimeSpan now)
    {
        Word word = _words[Array.IndexOf(FlagRegister.Quantities, register)];
        uint raised = word.Register.RaisedBy(value);
        uint appeared = raised & ~word.Raised;
        if (raised == word.Raised)
        {
            return false;
        }

        word.Raised = raised;
        word.Confirmed &= raised;
        word.OnTrial = (word.OnTrial & raised) | (appeared & word.UndervoltageBits);
        if ((appeared & word.UndervoltageBits) != 0)
        {
            Awaited = Witnesses;
            Judge(now);
        }

        Apply();
        return (appeared & (word.OpeningBits | word.UndervoltageBits)) != 0;
    }

    /// <summary>A battery that has rebooted has raised its flags anew, so Reset gives a disproved one a second trial.</summary>
    public void TryAgain(TimeSpan now)
    {
        foreach (Word word in _words)
        {
            word.OnTrial |= word.Raised & word.UndervoltageBits & ~word.Confirmed;
            Awaited |= word.OnTrial != 0 ? Witnesses : Measurements.None;
        }

        Judge(now);
    }

    /// <summary>The flags of a pack with its own switches are beyond doubt, so a later reading may confirm them too.</summary>
    public void OnMeasurement(Measurements which, TimeSpan now)
    {
        if ((which & Awaited) != 0)
        {
            Awaited &= battery.HasOwnSwitches ? Witnesses : ~which;
            Judge(now);
            Apply();
        }
    }

    /// <summary>Also after a Reset has cleared what a silent pack had said.</summary>
    public void Apply()
    {
        FlagEffects effects = FlagEffects.None;
        FlagBits alarms = default;
        FlagBits undervoltages = default;
        FlagBits warnings = default;
        for (int i = _words.Length - 1; i >= 0; i--)
        {
            Word word = _words[i];
            effects |= word.Register.EffectsOf(word.Raised);
            alarms = FirstOf(i, word.Raised & word.OpeningBits & ~word.Confirmed, alarms);
            undervoltages = FirstOf(i, word.Confirmed, undervoltages);
            warnings = FirstOf(i, word.Raised & word.WarningBits & ~word.Confirmed, warnings);
        }

        Condition = (alarms.Bits, undervoltages.Bits) switch
        {
            (not 0, _) => BatteryCondition.Alarm,
            (_, not 0) => BatteryCondition.Undervoltage,
            _ => BatteryCondition.Healthy,
        };
        battery.AlarmFlags = alarms.Bits != 0 ? alarms : undervoltages;
        Publish(effects, warnings);

        static FlagBits FirstOf(int register, uint bits, FlagBits later) => bits != 0 ? new(register, bits) : later;
    }

    private static Flow FlowOf(FlagEffects effects, FlagEffects charge, FlagEffects discharge) =>
        ((effects & charge) != 0 ? Flow.Charge : Flow.None) | ((effects & discharge) != 0 ? Flow.Discharge : Flow.None);

    /// <summary>Makers disagree on which bit is which, so a high cell disproves the flag.</summary>
    private void Judge(TimeSpan now)
    {
        bool isHigh = battery.CellVoltageMax.At(now)?.Volts > context.HighCellVolts;
        bool hasLowCell = battery.CellVoltageMin.At(now)?.Volts < context.LowCellVolts;
        bool isLow = hasLowCell || battery.Voltage.At(now) < context.NominalVoltage;
        foreach (Word word in _words)
        {
            if (isHigh)
            {
                word.Confirmed &= ~word.OnTrial;
                word.OnTrial = battery.HasOwnSwitches ? word.OnTrial : 0;
            }
            else if (isLow)
            {
                word.Confirmed |= word.OnTrial;
            }
        }
    }

    private void Publish(FlagEffects effects, FlagBits warnings)
    {
        FlagEffects cutsDischarge = FlagEffects.DischargeSwitchOff | (_doesUndervoltageCut ? FlagEffects.Undervoltage : 0);
        Flow switchedOff = FlowOf(effects, FlagEffects.ChargeSwitchOff, cutsDischarge);
        Flow forbids = switchedOff | FlowOf(effects, FlagEffects.StopCharge, FlagEffects.StopDischarge);
        bool asksToTaper = (effects & FlagEffects.Taper) != 0;
        bool isShorted = (effects & FlagEffects.ShortCircuit) != 0;
        bool areLimitsSame = (battery.SwitchedOff, battery.Forbids, battery.AsksToTaper) == (switchedOff, forbids, asksToTaper);
        if (areLimitsSame && battery.ReportsShortCircuit == isShorted && battery.WarningFlags == warnings)
        {
            return;
        }

        battery.SwitchedOff = switchedOff;
        battery.Forbids = forbids;
        battery.AsksToTaper = asksToTaper;
        battery.ReportsShortCircuit = isShorted;
        battery.WarningFlags = warnings;
        context.Alert();
    }

    private sealed class Word(FlagRegister register)
    {
        public FlagRegister Register => register;

        public uint OpeningBits { get; } = register.BitsWith(FlagEffects.Open);

        public uint UndervoltageBits { get; } = register.BitsWith(FlagEffects.Undervoltage);

        public uint WarningBits { get; } = register.BitsWith(FlagEffects.Warn);

        public uint Raised { get; set; }

        /// <summary>Undervoltage flags that measurements may yet confirm or disprove.</summary>
        public uint OnTrial { get; set; }

        public uint Confirmed { get; set; }
    }
}
