using Bci.CanOpen;
using Bci.Core.Banks;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols;

/// <summary>Makes a battery's condition out of its flags, its error register and its EMCY messages.</summary>
internal sealed class BatteryAlarms(Battery battery, DriverContext context)
{
    private readonly FlagWatch _flags = new(battery, context);
    private readonly EmergencyWatch _emergency = new(battery);
    private readonly ErrorRegisterWatch _errorRegister = new(battery);
    private bool _hasRebooted;

    /// <summary>Fresh readings of these are needed to tell whether a flag means undervoltage.</summary>
    public Measurements Awaited => _flags.Awaited;

    /// <summary>Fresh flags are needed to tell whether the error register means an alarm.</summary>
    public bool AwaitsFlags => _errorRegister.AwaitsFlags;

    /// <summary>Told when an EMCY has ended, or none is active.</summary>
    public Action? EmergencyEnded { get; set; }

    /// <summary>True for one that is an alarm.</summary>
    public bool OnEmergency(Emergency emergency, TimeSpan now)
    {
        if (emergency.IsCommunicationError)
        {
            _errorRegister.NoteCommunicationError(emergency.ErrorRegister);
        }

        bool isAlarm = _emergency.Take(emergency, now);
        UpdateCondition();
        return isAlarm;
    }

    /// <summary>Its flags are raised anew, and may come with a new EMCY.</summary>
    public void OnBootUp() => _hasRebooted = true;

    /// <summary>For a battery that has been away, and may be one without warnings now.</summary>
    public void ForgetWarnings(TimeSpan now) => _flags.Take(Quantity.Warnings, CalmValueOf(Quantity.Warnings), now);

    /// <summary>For a register that the battery no longer has.</summary>
    public void Forget(Quantity register, TimeSpan now)
    {
        _flags.Take(register, CalmValueOf(register), now);
        UpdateCondition();
    }

    public void OnFlags(Quantity register, uint value, TimeSpan askedAt, TimeSpan now)
    {
        if (register == Quantity.ErrorRegister)
        {
            _errorRegister.Take((byte)value, askedAt);
        }
        else
        {
            bool isErrorRegister = register == Quantity.Alarms && context.Profile.AlarmObject == BatteryProfile.ErrorRegister;
            TakeFlags(register, isErrorRegister ? ErrorRegisterWatch.ErrorsIn((byte)value) : value, now);
        }

        _errorRegister.Judge(now);
        TakeFlags(Quantity.ErrorRegister, _errorRegister.UnexplainedBits, now);
        if (register == Quantity.Alarms)
        {
            NoteAlarmsRead(askedAt, now);
        }

        UpdateCondition();
    }

    public void OnMeasurement(Measurements which, TimeSpan now)
    {
        if ((which & Awaited) != 0)
        {
            _flags.OnMeasurement(which, now);
            UpdateCondition();
        }
    }

    /// <summary>Takes object 0x1001, as it is read to see an EMCY end. Null is a read that brought nothing.</summary>
    public void OnErrorRegister(byte? register, TimeSpan askedAt)
    {
        if (register is { } bits)
        {
            _emergency.OnErrorRegisterRead(bits, askedAt);
        }

        UpdateCondition();
    }

    private uint CalmValueOf(Quantity register) => context.Profile.RegisterOf(register).CalmValue;

    private void TakeFlags(Quantity register, uint value, TimeSpan now)
    {
        if (_flags.Take(register, value, now))
        {
            _emergency.NoteNewFlag(now);
        }
    }

    private void NoteAlarmsRead(TimeSpan askedAt, TimeSpan now)
    {
        bool areClean = _flags.Condition == BatteryCondition.Healthy;
        if (_hasRebooted && !areClean)
        {
            _emergency.NoteFlagsAfterReboot(now);
            _flags.TryAgain(now);
        }

        _hasRebooted = false;
        _emergency.OnAlarmsRead(areClean, askedAt, now);
        if (!areClean)
        {
            _flags.Apply();
        }
    }

    private void UpdateCondition()
    {
        if (!_emergency.IsStanding)
        {
            EmergencyEnded?.Invoke();
        }

        BatteryCondition condition = FindCondition();
        if (condition != battery.Condition)
        {
            battery.Condition = condition;
            context.Alert();
        }
    }

    private BatteryCondition FindCondition()
    {
        if (!_emergency.IsStanding)
        {
            return _flags.Condition;
        }

        // An EMCY that the flags have shown to be undervoltage stays that until it ends, also when the flags go first.
        BatteryCondition byFlags = _flags.Condition == BatteryCondition.Healthy ? battery.Condition : _flags.Condition;
        return _emergency.IsExplained && byFlags == BatteryCondition.Undervoltage ? byFlags : BatteryCondition.Alarm;
    }
}
