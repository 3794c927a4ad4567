using System.Runtime.CompilerServices;
using Bci.Core.Configuration;
using Bci.Core.Quantities;

namespace Bci.Core.Banks;

internal enum BatteryCondition
{
    Healthy,

    /// <summary>Undervoltage is the battery's only alarm.</summary>
    Undervoltage,
    Alarm,
}

/// <summary>What is known of one battery. Its driver writes it, and the supervisor reads it.</summary>
internal sealed class Battery(int nodeId, bool measuresCurrent, TimeSpan expectedBy)
{
    /// <summary>The id under which every interface shows it.</summary>
    public int NodeId { get; } = nodeId;

    /// <summary>Its id on its own bus. That differs only in a group.</summary>
    public int Address { get; init; } = nodeId;

    /// <summary>Of a pack in a group, which has its own profile's defaults. Null is the bank's settings.</summary>
    public Settings? GroupSettings { get; set; }

    /// <summary>Where its profile leaves that open, it does from its first current on.</summary>
    public bool MeasuresCurrent => measuresCurrent || Current.Last is not null;

    /// <summary>It can cut its own charge and discharge.</summary>
    public bool HasOwnSwitches { get; init; }

    /// <summary>More than one where this is a string BCI.</summary>
    public int BatteriesInSeries { get; set; } = 1;

    public Reading<StringStatus> StringStatus { get; set; }

    public LimitTables? Tables { get; init; }

    /// <summary>Whether its profile has a charge request.</summary>
    public bool SendsRequest { get; init; } = true;

    /// <summary>Its profile has no request, or it says that it lacks one, and has never given one.</summary>
    public bool HasNoRequest =>
        !SendsRequest || (ChargeRequest == default && ((Refused & ~Owed) & Measurements.ChargeRequest) != 0);

    /// <summary>Whether it has a heater that its driver can switch. Null until that is known.</summary>
    public bool? HasHeater { get; set; }

    public Reading<uint> AlarmBits { get; set; }

    public Reading<uint> WarningBits { get; set; }

    public Reading<Voltage> Voltage { get; set; }

    public Reading<Current> Current { get; set; }

    public Reading<Temperature> Temperature { get; set; }

    public Reading<Temperature> CellTemperatureMin { get; set; }

    public Reading<Temperature> CellTemperatureMax { get; set; }

    public Reading<Voltage> CellVoltageMin { get; set; }

    public Reading<Voltage> CellVoltageMax { get; set; }

    public Reading<StateOfCharge> Soc { get; set; }

    public Reading<bool> AllowsCharging { get; set; }

    public Reading<Current> ChargeRequest { get; set; }

    public Reading<Current> ChargeLimit { get; set; }

    public Reading<Current> DischargeLimit { get; set; }

    public Reading<Voltage> ChargeVoltage { get; set; }

    /// <summary>The lowest voltage that it wants to be discharged to.</summary>
    public Reading<Voltage> DischargeVoltage { get; set; }

    /// <summary>The directions that its own flags forbid.</summary>
    public Flow Forbids { get; set; }

    /// <summary>Those of them in which it says that its own switch is off.</summary>
    public Flow SwitchedOff { get; set; }

    /// <summary>Its flags say that its voltage is high, so that it takes only enough to balance.</summary>
    public bool AsksToTaper { get; set; }

    /// <summary>The flags behind its <see cref="Condition"/>.</summary>
    public FlagBits AlarmFlags { get; set; }

    public FlagBits WarningFlags { get; set; }

    /// <summary>Of a pack with its own switches: it had an alarm when it was last heard, also by an earlier process.</summary>
    public bool HadAlarm { get; set; }

    /// <summary>Of a pack with its own switches: the directions that it stopped for the bank when it was last heard.</summary>
    public Flow HadStopped { get; set; }

    /// <summary>Its protocol can tell its current limits, it has told none, and the user has set none.</summary>
    public bool LacksLimits { get; set; }

    /// <summary>Where its make has models of several voltages: which of them this is, by all that it has told.</summary>
    public double? NominalVolts { get; set; }

    /// <summary>Null unless it has counted its cells, which is more than a guess.</summary>
    public double? CountedNominalVolts => CellCount is null ? null : NominalVolts;

    /// <summary>Its id is not ours to change.</summary>
    public bool HasFixedId { get; init; }

    /// <summary>Its current comes too seldom for a loop to be closed on it.</summary>
    public bool IsSlow { get; set; }

    public Reading<Charge> LifetimeCharge { get; set; }

    public Reading<long> Cycles { get; set; }

    public Reading<long> HealthPercent { get; set; }

    public Charge? Capacity { get; set; }

    public Current? MaxChargeCurrent { get; set; }

    public long? CellCount { get; set; }

    public long? Chemistry { get; set; }

    public uint? SerialNumber { get; set; }

    public BatteryCondition Condition { get; set; }

    /// <summary>The EMCY that still stands, or zero.</summary>
    public ushort EmergencyCode { get; set; }

    /// <summary>The communication EMCY that still stands, or zero.</summary>
    public ushort CommunicationErrorCode { get; set; }

    /// <summary>The index of a needed object that the battery says it lacks, or zero.</summary>
    public ushort LackingObject { get; set; }

    /// <summary>The index of an object of its profile that could not be written.</summary>
    public int? FailedWrite { get; set; }

    /// <summary>Its make takes charge only from its own charger, and none has greeted it.</summary>
    public bool AwaitsCharger { get; set; }

    /// <summary>Whether the battery has been read in full, and found to be alone on its id, since it last appeared.</summary>
    public bool IsVerified
    {
        get;
        set
        {
            field = value;
            WasVerified |= value;
        }
    }

    /// <summary>It has been asked for everything once, so what it has not given, it does not have.</summary>
    public bool WasVerified { get; set; }

    public bool IsDuplicate { get; set; }

    public bool SendsPdos { get; set; }

    /// <summary>Whether its profile has a temperature, so that having none is a fault.</summary>
    public bool OwesTemperature { get; init; }

    /// <summary>When the battery goes missing unless more is heard.</summary>
    public TimeSpan MissingAt
    {
        get
        {
            if (OverheardUntil is { } until)
            {
                return Times.Latest(expectedBy, until);
            }

            TimeSpan freshUntil = Times.Earliest(AlarmBits.FreshUntil, Voltage.FreshUntil);
            if (MeasuresCurrent)
            {
                freshUntil = Times.Earliest(freshUntil, Current.FreshUntil);
            }

            return Times.Latest(expectedBy, freshUntil);
        }
    }

    /// <summary>Of a string BCI: the directions that none of its alarms forbids.</summary>
    public Reading<Flow> HarmlessFlow { get; set; }

    /// <summary>Its own flags say that it has seen a short circuit.</summary>
    public bool ReportsShortCircuit { get; set; }

    /// <summary>What it has last said that it does not have.</summary>
    public Measurements Refused { get; set; }

    /// <summary>What it has stopped giving, also in an earlier process. That counts as lost until it comes.</summary>
    public Measurements Owed { get; set; }

    /// <summary>What it has last given a value for that cannot be true.</summary>
    public Measurements OutOfRange { get; set; }

    /// <summary>When it last answered a question, whether or not that was in time.</summary>
    public TimeSpan? AnsweredAt { get; set; }

    /// <summary>Asks for these now, and not in their turn. Null where the battery cannot be asked.</summary>
    public Action<Measurements, TimeSpan>? AskAgain { get; set; }

    /// <summary>
    /// Where another master chooses what it is asked for, any value shows that it is there. Null where we choose.
    /// </summary>
    public TimeSpan? OverheardUntil { get; set; }

    public bool IsPresent(TimeSpan now) =>
        OverheardUntil is { } until
            ? now < until
            : AlarmBits.At(now) is not null && Voltage.At(now) is not null && (!MeasuresCurrent || Current.At(now) is not null);

    /// <summary>What it has given once, and then not in time.</summary>
    public Measurements Lost(TimeSpan now)
    {
        Measurements lost = Measurements.None;
        Check(Temperature, Measurements.Temperature);
        Check(Soc, Measurements.Soc);
        Check(AllowsCharging, Measurements.AllowsCharging);
        Check(ChargeRequest, Measurements.ChargeRequest);
        Check(ChargeLimit, Measurements.ChargeLimit);
        Check(DischargeLimit, Measurements.DischargeLimit);
        Check(ChargeVoltage, Measurements.ChargeVoltage);
        Check(DischargeVoltage, Measurements.DischargeVoltage);
        Check(CellVoltageMin, Measurements.CellVoltageMin);
        Check(CellVoltageMax, Measurements.CellVoltageMax);
        Check(CellTemperatureMin, Measurements.CellTemperatureMin);
        Check(CellTemperatureMax, Measurements.CellTemperatureMax);
        return lost;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void Check<T>(in Reading<T> reading, Measurements which)
            where T : struct
        {
            bool isStillOwed = reading.Last is null && (Owed & which) != 0;
            lost |= reading.IsLost(now) || isStillOwed ? which : Measurements.None;
        }
    }

    /// <summary>Drops readings as if they had never been given.</summary>
    public void Forget(Measurements which)
    {
        Owed &= ~which;
        Temperature = Kept(Temperature, Measurements.Temperature);
        Soc = Kept(Soc, Measurements.Soc);
        AllowsCharging = Kept(AllowsCharging, Measurements.AllowsCharging);
        ChargeRequest = Kept(ChargeRequest, Measurements.ChargeRequest);
        ChargeLimit = Kept(ChargeLimit, Measurements.ChargeLimit);
        DischargeLimit = Kept(DischargeLimit, Measurements.DischargeLimit);
        ChargeVoltage = Kept(ChargeVoltage, Measurements.ChargeVoltage);
        DischargeVoltage = Kept(DischargeVoltage, Measurements.DischargeVoltage);
        CellVoltageMin = Kept(CellVoltageMin, Measurements.CellVoltageMin);
        CellVoltageMax = Kept(CellVoltageMax, Measurements.CellVoltageMax);
        CellTemperatureMin = Kept(CellTemperatureMin, Measurements.CellTemperatureMin);
        CellTemperatureMax = Kept(CellTemperatureMax, Measurements.CellTemperatureMax);

        Reading<T> Kept<T>(in Reading<T> reading, Measurements one)
            where T : struct => (which & one) == 0 ? reading : default;
    }
}
