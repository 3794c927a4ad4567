namespace Bci.Gateway;

/// <summary>For a battery that tells everything every time, so that all its values have one lifetime, and nothing need be set up.</summary>
internal abstract class OverhearingDriver : IBatteryDriver
{
    private readonly double?[] _latest = new double?[(int)Quantity.ChargeStatus + 1];
    private readonly BatteryAlarms _alarms;
    private TimeSpan _presentUntil;

    protected OverhearingDriver(int nodeId, DriverContext context, TimeSpan now)
    {
        Context = context;
        Battery = new Battery(nodeId, context.Profile.MeasuresCurrent, expectedBy: now + context.MissingAfter)
        {
            OwesTemperature = context.Profile.Has(Quantity.Temperature),
            SendsRequest = context.Profile.Has(Quantity.ChargeRequest),
            Tables = context.Profile.Tables,
            HasFixedId = true,
            HasHeater = false,
        };
        _alarms = new BatteryAlarms(Battery, context);
    }

    public Battery Battery { get; }

    public List<double> CellVolts { get; } = [];

    public List<double> SensorCelsius { get; } = [];

    public string? Model { get; protected set; }

    protected DriverContext Context { get; }

    public double? Latest(Quantity quantity) => _latest[(int)quantity];

    public abstract bool Receive(in CanFrame frame, TimeSpan now);

    /// <summary>True if the battery has been away since its last message, and may be another one now.</summary>
    protected bool BeginMessage(TimeSpan now)
    {
        bool wasAway = Battery.IsVerified && now >= _presentUntil;
        if (wasAway)
        {
            Battery.IsVerified = false;
            Array.Clear(_latest);
        }

        return wasAway;
    }

    protected void Take(Quantity quantity, double? value, TimeSpan now)
    {
        if (quantity == Quantity.Warnings && value != Latest(quantity))
        {
            Context.Alert();
        }

        _latest[(int)quantity] = value;
        Readings.Store(Battery, quantity, value, now + Context.MissingAfter);
        if (quantity == Quantity.Alarms && value is { } bits)
        {
            _alarms.OnAlarmBits((uint)(long)bits, now, now);
        }
        else if (quantity == Quantity.Voltage)
        {
            _alarms.OnVoltage(now);
        }
    }

    /// <param name="hasToldAll">Whether each kind of message has come since it appeared.</param>
    /// <param name="now">The time.</param>
    protected void EndMessage(bool hasToldAll, TimeSpan now)
    {
        (Flow forbade, bool wasVerified) = (Battery.Forbids, Battery.IsVerified);
        Battery.Forbids = Forbids(Quantity.Warnings) | Forbids(Quantity.Status) | Forbids(Quantity.ChargeStatus);
        (Battery.IsVerified, _presentUntil) = (hasToldAll && Battery.IsPresent(now), Battery.MissingAt);
        if (Battery.Forbids != forbade || Battery.IsVerified != wasVerified)
        {
            Context.Alert();
        }
    }

    /// <summary>The model whose nominal voltage is nearest, by ratio.</summary>
    protected double? NearestModel(double volts)
    {
        double? nearest = null;
        for (int i = 0; i < Context.Profile.ModelVolts.Count; i++)
        {
            double model = Context.Profile.ModelVolts[i];
            nearest = nearest is { } best && Math.Abs(Math.Log(best / volts)) <= Math.Abs(Math.Log(model / volts)) ? best : model;
        }

        return nearest;
    }

    private Flow Forbids(Quantity register) => Context.Profile.RegisterOf(register).Forbids((uint)(long)(Latest(register) ?? 0));
}
