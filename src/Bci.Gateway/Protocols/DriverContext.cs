using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols;

/// <summary>What the drivers of one bus share.</summary>
internal sealed class DriverContext(
    BatteryProfile profile,
    SdoMaster master,
    int ownNodeId,
    int bitsPerSecond,
    Action somethingUrgent)
{
    // One lost answer must leave time for another.
    private const double PeriodsUntilMissing = 2.5;

    /// <summary>Up to this many batteries, "do not charge" and the charge limit are asked for every second.</summary>
    private const int SmallBank = 32;
    private const int PeriodsUntilLost = 3;

    // A little under a second, so that jitter cannot stretch a refresh beyond one.
    private static readonly TimeSpan UsualPeriod = TimeSpan.FromMilliseconds(960);

    /// <summary>A little under five seconds, and five of the usual periods.</summary>
    private static readonly TimeSpan ProtectivePeriod = 5 * UsualPeriod;

    /// <summary>Each is a round of the protective values.</summary>
    private static readonly TimeSpan LongestRound = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan SteadyPeriod = 120 * UsualPeriod;
    private static readonly TimeSpan LongestAnswerTimeout = TimeSpan.FromMilliseconds(600);
    private readonly int _protectiveCount = profile.Objects.Count(source =>
        source.Quantity is { IsFast: false, IsSteady: false });
    private readonly int _fastCount = profile.Objects.Count(source => source.Quantity.IsFast);
    private readonly bool _isOfStrings = profile.IsOfStrings;
    private int _batteryCount;
    private double? _chargeBoundAmperes;
    private double? _dischargeBoundAmperes;

    public BatteryProfile Profile => profile;

    public Role Role { get; init; }

    /// <summary>Whether it is our own questions that the batteries answer.</summary>
    public bool Asks { get; init; } = true;

    /// <summary>Whether this is the recording of a controller that has asked.</summary>
    public bool ReplaysOwnQuestions { get; init; }

    /// <summary>The node id under which a battery of this address is shown. The two differ only in a group.</summary>
    public Func<int, int> IdOf { get; init; } = address => address;

    /// <summary>Where a listener expects the controller that runs the bank.</summary>
    public int ControllerNodeId { get; init; }

    /// <summary>Only for a report.</summary>
    public SeenValues? Seen { get; set; }

    public IFrameSink Bus => master;

    public SdoMaster Sdo => master;

    public int OwnNodeId => ownNodeId;

    public int BitsPerSecond => bitsPerSecond;

    public TimeSpan MissingAfter { get; private set; }

    public TimeSpan PollPeriod { get; private set; }

    public TimeSpan AnswerTimeout =>
        Deadline.Latest(PollPeriod * 0.3, Deadline.Earliest(MissingAfter / 6, LongestAnswerTimeout));

    /// <summary>Only a large bank gains by it, and a lost answer must still leave time for another.</summary>
    public bool MaySkipTurn => _batteryCount > SmallBank && MissingAfter >= PeriodsUntilLost * PollPeriod;

    public Voltage NominalVoltage { get; private set; }

    /// <summary>The level of the warning for cell undervoltage.</summary>
    public double? LowCellVolts { get; private set; }

    public double? HighCellVolts { get; private set; }

    public double MaxChargeAmperes { get; private set; }

    /// <summary>
    /// The least time between two PDOs of one kind, so that the whole bank's cannot take more than 15 % of the bus.
    /// </summary>
    public TimeSpan PdoInhibitTime { get; private set; }

    public StallWatch Stalls { get; init; } = new();

    /// <summary>The least bank.missing_after_s at which batteries without PDOs can still be polled in time.</summary>
    public static double MinMissingAfterSeconds(int batteryCount, int bitsPerSecond)
    {
        const double ReadsInPeriod = 4.4;
        const double UsableShare = 0.7;
        double periodSeconds = batteryCount * ReadsInPeriod * BusBudget.ExchangeBits / (UsableShare * bitsPerSecond);
        return Math.Ceiling(Math.Min(periodSeconds, UsualPeriod.TotalSeconds) * PeriodsUntilMissing * 10) / 10;
    }

    public void Apply(Settings settings, int batteryCount)
    {
        MissingAfter = settings.Seconds(SettingTable.MissingAfter);
        NominalVoltage = settings.Volts(SettingTable.NominalVoltage);
        LowCellVolts = settings.Find(SettingTable.RuleFor(Fault.CellUndervoltage).Warning.Value);
        HighCellVolts = settings.Find(SettingTable.RuleFor(Fault.CellOvervoltage).Warning.Value);
        MaxChargeAmperes = settings[SettingTable.MaxChargeCurrent];
        bool isDemanded = profile.Demands.Contains(SettingTable.MaxDischargeCurrent);
        _chargeBoundAmperes = UsersBound(SettingTable.MaxChargeCurrent, settings);
        _dischargeBoundAmperes =
            isDemanded ? settings[SettingTable.MaxDischargeCurrent] : UsersBound(SettingTable.MaxDischargeCurrent, settings);
        PollPeriod = Deadline.Earliest(UsualPeriod, MissingAfter / PeriodsUntilMissing);

        // A string that leaves cannot wait that long, and sends no noise.
        TimeSpan maxInhibitTime = profile.IsOfStrings ? TimeSpan.FromMilliseconds(50) : PollPeriod;
        var fairInhibitTime = TimeSpan.FromSeconds(batteryCount * BusBudget.ExchangeBits / (0.15 * bitsPerSecond));
        PdoInhibitTime = Deadline.Earliest(maxInhibitTime, fairInhibitTime);

        _batteryCount = batteryCount;
        master.Scheduler.SendsInBursts = batteryCount > SmallBank;
    }

    /// <summary>The most that is believed of a battery's own limit, where the profile leaves that to the user.</summary>
    public double? BoundOf(Quantity quantity) =>
        quantity switch
        {
            Quantity.DischargeLimit => _dischargeBoundAmperes,
            Quantity.ChargeRequest or Quantity.ChargeLimit or Quantity.MaxChargeCurrent => _chargeBoundAmperes,
            _ => null,
        };

    /// <summary>Asks for an evaluation in this very step.</summary>
    public void Alert() => somethingUrgent();

    /// <summary>How often a polled quantity is asked for.</summary>
    public TimeSpan PeriodOf(Quantity quantity) =>
        quantity switch
        {
            { IsFast: true } => PollPeriod,

            // A string's totals change as its packs come and go.
            Quantity.Capacity or Quantity.MaxChargeCurrent when _isOfStrings => ProtectivePeriod,
            { IsSteady: true } => SteadyPeriod,
            _ when _batteryCount > SmallBank => ProtectivePeriod,
            Quantity.AllowsCharging or Quantity.ChargeLimit or Quantity.ErrorRegister => UsualPeriod,
            _ => ProtectivePeriod,
        };

    /// <summary>
    /// How long a polled reading may be believed: three periods, or three polling rounds where those are longer.
    /// </summary>
    /// <param name="quantity">What it is.</param>
    /// <param name="answerTime">How long its battery takes to answer.</param>
    public TimeSpan LifetimeOf(Quantity quantity, TimeSpan answerTime)
    {
        // A slow battery gets one other question after every two fast ones.
        TimeSpan fastRound = Deadline.Latest(UsualPeriod, 1.5 * _fastCount * answerTime);
        TimeSpan protectiveRound = Deadline.Latest(
            ProtectivePeriod,
            Deadline.Latest(RoundOfBus(), 3 * _protectiveCount * answerTime));
        return quantity switch
        {
            { IsVital: true } => MissingAfter,
            { IsFast: true } => Deadline.Earliest(
                MissingAfter,
                PeriodsUntilLost * Deadline.Latest(fastRound, TimeToAsk(_fastCount))),
            { IsSteady: true } => PeriodsUntilLost * SteadyPeriod,
            _ => PeriodsUntilLost * protectiveRound,
        };
    }

    private double? UsersBound(Setting setting, Settings settings) =>
        profile.HasOwnLimits && settings.IsUsersChoice(setting) ? settings[setting] : null;

    /// <summary>For the protective values of all batteries, in what the fast ones leave of the bus.</summary>
    private TimeSpan RoundOfBus()
    {
        double shareLeft = 1 - (TimeToAsk(_fastCount) / PollPeriod);
        TimeSpan alone = TimeToAsk(_protectiveCount);
        return alone < shareLeft * LongestRound ? alone / shareLeft : LongestRound;
    }

    private TimeSpan TimeToAsk(int objectsEach) =>
        TimeSpan.FromSeconds(_batteryCount * objectsEach * BusBudget.ExchangeBits / (BusBudget.RequestShare * bitsPerSecond));
}
