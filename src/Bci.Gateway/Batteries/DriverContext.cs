namespace Bci.Gateway;

/// <summary>What the drivers of one bus share.</summary>
internal sealed class DriverContext(BatteryProfile profile, IFrameSink bus, int bitsPerSecond, Action somethingUrgent)
{
    // One lost answer must leave time for another.
    private const double PeriodsUntilMissing = 2.5;

    // A little under a second, so that jitter cannot stretch a refresh beyond one.
    private static readonly TimeSpan UsualPeriod = TimeSpan.FromMilliseconds(960);

    public BatteryProfile Profile => profile;

    public IFrameSink Bus => bus;

    public TimeSpan MissingAfter { get; private set; }

    public TimeSpan PollPeriod { get; private set; }

    public TimeSpan AnswerTimeout => PollPeriod * 0.3;

    public Voltage NominalVoltage { get; private set; }

    public double MaxChargeAmperes { get; private set; }

    /// <summary>The least time between two PDOs of one kind, so that the whole bank's cannot take more than 15 % of the bus.</summary>
    public TimeSpan PdoInhibitTime { get; private set; }

    private TimeSpan OptionalLifetime { get; set; }

    /// <summary>The least bank.missing_after_s at which batteries without PDOs can still be polled in time.</summary>
    public static double LeastMissingAfterSeconds(int batteryCount, int bitsPerSecond)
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

        MaxChargeAmperes = settings[SettingTable.MaxChargeCurrent];
        PollPeriod = Deadline.Earliest(UsualPeriod, MissingAfter / PeriodsUntilMissing);

        // A string that leaves cannot wait that long, and sends no noise.
        PdoInhibitTime = Deadline.Earliest(profile.IsOfStrings ? TimeSpan.FromMilliseconds(50) : PollPeriod, TimeSpan.FromSeconds(batteryCount * BusBudget.ExchangeBits / (0.15 * bitsPerSecond)));

        // The more batteries there are, the less of the bus is left for each one's optional objects.
        OptionalLifetime = TimeSpan.FromSeconds(Math.Max(15, 2 * batteryCount));
    }

    /// <summary>How long a reading may be believed.</summary>
    public TimeSpan LifetimeOf(Quantity quantity) => quantity switch
    {
        <= Quantity.Current => MissingAfter,
        _ => (2 * quantity.PeriodsBetweenReads * PollPeriod) + (quantity.IsOptional ? OptionalLifetime : MissingAfter),
    };

    /// <summary>Asks for a look of the supervisor in this very step.</summary>
    public void Alert() => somethingUrgent();
}
