using System.Runtime.InteropServices;
using Bci.Core.Banks;
using Bci.Gateway.Profiles;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols.Serial;

/// <summary>One pack on a serial line. It is handed the answers, and does not care who has asked.</summary>
internal abstract class PackDriver : MessageDriver
{
    public const int SilencesUntilAway = 2;

    /// <summary>A pack trips at its thresholds, so its limits stay this far below them.</summary>
    protected const double ShareOfThreshold = 0.9;

    /// <summary>Another master may never ask for the limits.</summary>
    private const int RoundsToOverhearLimits = 3;

    private readonly SanityCheck _sanity;
    private readonly Quantity _sanityRegister;
    private readonly ProfileObject[] _flagFields;
    private int _rounds;
    private bool _givesOwnRequest;

    protected PackDriver(int address, Topic[] topics, DriverContext context, TimeSpan now)
        : base(address, context, now)
    {
        Agenda = new Agenda(topics);
        _sanity = new SanityCheck(isPatient: context.Role is Role.Control or Role.Review);
        _sanityRegister = context.Profile.Registers.Single(register => register.Value == SanityCheck.Flags).Key;
        _flagFields = [.. context.Profile.Objects.Where(source => source.Quantity.IsFlags)];
    }

    public Agenda Agenda { get; }

    /// <summary>In a row, to the questions that it must answer.</summary>
    public int Silences { get; private set; }

    public TimeSpan SilentAt { get; private set; }

    /// <summary>It is asked only in spare time, so that the others do not go missing too.</summary>
    public bool IsAway => Silences >= SilencesUntilAway;

    protected KeptSettings Kept { get; } = new();

    protected virtual double? CellNominalVolts => Context.Profile.CellNominalVolts;

    protected virtual bool CanTellLimits => false;

    private bool AreLimitsSettled => Agenda.AreLimitsSettled || (!Context.Asks && _rounds > RoundsToOverhearLimits);

    public void TakeAnswer(int command, ReadOnlySpan<byte> data, TimeSpan now)
    {
        if (BeginMessage(now))
        {
            Agenda.Restart();
            Kept.Doubt();
            _rounds = 0;
            _givesOwnRequest = false;
        }

        Silences = 0;
        Agenda.NoteAnswer(command, now);
        Read(command, data, now);
        Take(_sanityRegister, _sanity.Raised, now);

        bool awaitsLimits = Context.Role == Role.Control && !AreLimitsSettled;
        bool isComplete = Latest(Quantity.Voltage) is not null && Latest(Quantity.Alarms) is not null;
        EndMessage(isComplete && !awaitsLimits && (Battery.IsVerified || !_sanity.IsInDoubt), now);
        NoteNominalVoltage();
        Battery.LacksLimits = Context.Role == Role.Control && Battery.IsVerified && LacksLimits();
    }

    public void NoteFailure(int command, bool wasRefused, TimeSpan now)
    {
        Agenda.NoteFailure(command, wasRefused, now);
        if (!wasRefused && Agenda.MustAnswer(command))
        {
            Silences = Math.Min(Silences + 1, SilencesUntilAway + 1);
            SilentAt = now;
        }
    }

    protected abstract void Read(int command, ReadOnlySpan<byte> data, TimeSpan now);

    /// <summary>It comes once a round, so it also renews what has been read of the pack's settings.</summary>
    protected void TakeVoltage(double volts, TimeSpan now)
    {
        Take(Quantity.Voltage, volts, now);
        _sanity.TakeVoltage(volts);
        _rounds = Math.Min(_rounds + 1, RoundsToOverhearLimits + 1);
        if (Agenda.AreAllSettled)
        {
            Kept.DropDoubtful();
        }

        RenewKept(now);
    }

    /// <summary>Call it when <see cref="Kept"/> has changed.</summary>
    protected void RenewKept(TimeSpan now)
    {
        for (var quantity = Quantity.ChargeRequest; quantity < Quantity.Status; quantity++)
        {
            if (Kept[quantity] is { } value)
            {
                Take(quantity, value, now);
            }
        }

        if (!_givesOwnRequest && Kept[Quantity.ChargeRequest] is null && Battery.SendsRequest)
        {
            Take(Quantity.ChargeRequest, Context.MaxChargeAmperes, now);
        }
    }

    protected void KeepChargeLimit(double? amperes)
    {
        Kept[Quantity.ChargeRequest] = amperes;
        Kept[Quantity.MaxChargeCurrent] = amperes;
    }

    /// <summary>From now on, battery.max_charge_a no longer stands in for it.</summary>
    protected void TakeRequest(double? amperes, TimeSpan now)
    {
        _givesOwnRequest = true;
        Take(Quantity.ChargeRequest, amperes, now);
    }

    /// <summary>Call it when <see cref="MessageDriver.CellVolts"/> is filled.</summary>
    protected void TakeCells(TimeSpan now, bool withExtremes = true)
    {
        (double? lowest, double? highest, double sum) = Summarise(CellVolts);
        _sanity.TakeCells(CellVolts.Count, sum);
        Take(Quantity.CellCount, CellVolts.Count > 0 ? CellVolts.Count : null, now);
        if (withExtremes)
        {
            Take(Quantity.CellVoltageMin, lowest, now);
            Take(Quantity.CellVoltageMax, highest, now);
        }
    }

    /// <summary>Call it when <see cref="MessageDriver.SensorCelsius"/> is filled, with the sensors on the cells alone.</summary>
    protected void TakeSensors(TimeSpan now)
    {
        (double? coldest, double? hottest, _) = Summarise(SensorCelsius);
        Take(Quantity.CellTemperatureMin, coldest, now);
        Take(Quantity.CellTemperatureMax, hottest, now);
    }

    /// <summary>Gives one of the protocol's <see cref="FlagField"/>s to each [[flags]] that names it.</summary>
    protected void TakeFlags(FlagField field, uint bits, TimeSpan now)
    {
        foreach (ProfileObject source in _flagFields)
        {
            if (source.Address.Index == field.Number)
            {
                Take(source.Quantity, bits, now);
            }
        }
    }

    private static (double? Lowest, double? Highest, double Sum) Summarise(List<double> values)
    {
        (double? Lowest, double? Highest, double Sum) summary = default;
        foreach (double value in CollectionsMarshal.AsSpan(values))
        {
            summary.Lowest = Math.Min(summary.Lowest ?? value, value);
            summary.Highest = Math.Max(summary.Highest ?? value, value);
            summary.Sum += value;
        }

        return summary;
    }

    private bool LacksLimits()
    {
        bool hasUserSetThem = Context.BoundOf(Quantity.DischargeLimit) is not null
            && Context.BoundOf(Quantity.ChargeRequest) is not null;
        return CanTellLimits && Latest(Quantity.DischargeLimit) is null && !hasUserSetThem;
    }

    /// <summary>What is learned is stored, so a pack that may have lost count of its cells has no say.</summary>
    private void NoteNominalVoltage()
    {
        if (CellVolts.Count * CellNominalVolts is not (> 0 and { } volts) || _sanity.IsInDoubt)
        {
            return;
        }

        bool isRead = Battery.IsVerified || Context.Role != Role.Control;
        bool isKnownModel = Math.Abs(volts - Context.Profile.NearestModel(volts) ?? 1) < 0.1;
        if (isRead && (isKnownModel || Battery.Condition != BatteryCondition.Alarm))
        {
            Battery.NominalVolts = Math.Round(volts, 1);
        }
    }
}
