namespace Bci.Gateway;

/// <summary>Makes a battery's condition out of its alarm bits and its EMCY messages. As a task, it reads 0x1001 to see an EMCY end.</summary>
internal sealed class BatteryAlarms(Battery battery, DriverContext context) : SdoTask(battery.NodeId, Urgency.Supervision)
{
    private const int CleanReadsToEnd = 2;

    private static readonly TimeSpan CommunicationWarningLifetime = TimeSpan.FromMinutes(1);

    private uint _bits;
    private uint _confirmedUndervoltage;
    private bool _awaitsVoltage;
    private bool _bitsExplainEmergency;
    private int _cleanAlarmReads;
    private int _cleanRegisterReads;
    private TimeSpan _emergencyAt;
    private TimeSpan _registerAskedAt;
    private TimeSpan _communicationErrorUntil;

    public void OnEmergency(Emergency? message, TimeSpan now)
    {
        if (message is not { } emergency)
        {
            return;
        }

        if (emergency.IsCommunicationError)
        {
            battery.CommunicationErrorCode = emergency.Code;
            _communicationErrorUntil = now + CommunicationWarningLifetime;
        }
        else if (emergency.Code >> 8 == EmergencyCode.Reset)
        {
            // A reset ends one error. The register says whether others remain.
            battery.CommunicationErrorCode = (emergency.ErrorRegister & EmergencyCode.CommunicationBit) != 0 ? battery.CommunicationErrorCode : default;
            battery.EmergencyCode = RegisterAlarms(emergency.ErrorRegister) != 0 ? battery.EmergencyCode : default;
        }
        else
        {
            battery.EmergencyCode = emergency.Code;
            (_emergencyAt, _bitsExplainEmergency, _cleanAlarmReads, _cleanRegisterReads) = (now, false, 0, 0);
            DueAt = now + context.PollPeriod;
        }

        Judge();
    }

    /// <summary>True when a fresh voltage is needed to tell whether this is undervoltage.</summary>
    public bool OnAlarmBits(uint bits, TimeSpan askedAt, TimeSpan now)
    {
        bits = context.Profile.AlarmObject == BatteryProfile.ErrorRegister ? RegisterAlarms((byte)bits) : bits;
        uint appeared = bits & ~_bits & context.Profile.UndervoltageBits;
        _bits = bits;
        _confirmedUndervoltage = (_confirmedUndervoltage & bits) | (IsBelowNominal(now) ? appeared : 0);
        _awaitsVoltage |= (appeared & ~_confirmedUndervoltage) != 0;
        battery.CommunicationErrorCode = now < _communicationErrorUntil ? battery.CommunicationErrorCode : default;

        // An answer that was asked for before the EMCY says nothing about it.
        if (askedAt >= _emergencyAt)
        {
            _bitsExplainEmergency |= bits != 0;
            _cleanAlarmReads = bits == 0 ? Math.Min(_cleanAlarmReads + 1, CleanReadsToEnd) : 0;
        }

        Judge();
        return _awaitsVoltage;
    }

    /// <summary>The last voltage before the bits may be a second old, so the first one after them counts too.</summary>
    public void OnVoltage(TimeSpan now)
    {
        if (_awaitsVoltage)
        {
            _awaitsVoltage = false;
            _confirmedUndervoltage |= IsBelowNominal(now) ? _bits & context.Profile.UndervoltageBits : 0;
            Judge();
        }
    }

    public override void Begin(SdoClient sdo, TimeSpan now)
    {
        _registerAskedAt = now;
        sdo.Timeout = context.AnswerTimeout;
        sdo.Upload(BatteryProfile.ErrorRegister, now);
    }

    public override void End(SdoClient sdo, TimeSpan now)
    {
        if (_registerAskedAt >= _emergencyAt && (sdo.Succeeded || sdo.Result == SdoAbortCode.NoSuchObject))
        {
            bool isClean = !sdo.Succeeded || RegisterAlarms((byte)sdo.Value) == 0;
            _cleanRegisterReads = isClean ? Math.Min(_cleanRegisterReads + 1, CleanReadsToEnd) : 0;
        }

        DueAt = now + context.PollPeriod;
        Judge();
    }

    /// <summary>The generic bit comes with every error, so beside the communication bit alone it is no alarm.</summary>
    private static uint RegisterAlarms(byte register) => (register | EmergencyCode.GenericBit) == (EmergencyCode.CommunicationBit | EmergencyCode.GenericBit) ? 0u : register;

    private bool IsBelowNominal(TimeSpan now) => battery.Voltage.At(now) < context.NominalVoltage;

    private void Judge()
    {
        if (battery.EmergencyCode == 0 || (_cleanAlarmReads == CleanReadsToEnd && _cleanRegisterReads == CleanReadsToEnd))
        {
            battery.EmergencyCode = 0;
            DueAt = Deadline.Never;
        }

        // An EMCY that the bits have shown to be undervoltage stays that until it ends, also when the bits go first.
        bool hasEmergency = battery.EmergencyCode != 0;
        bool isOnlyUndervoltage = (_bits == 0 ? battery.Condition == BatteryCondition.Undervoltage : _bits == _confirmedUndervoltage) && (!hasEmergency || _bitsExplainEmergency);
        BatteryCondition condition = _bits == 0 && !hasEmergency ? BatteryCondition.Healthy : isOnlyUndervoltage ? BatteryCondition.Undervoltage : BatteryCondition.Alarm;
        if (condition != battery.Condition)
        {
            battery.Condition = condition;
            context.Alert();
        }
    }
}
