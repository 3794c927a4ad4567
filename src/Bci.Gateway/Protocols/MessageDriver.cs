using Bci.CanOpen.Pdos;
using Bci.Core.Banks;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols;

/// <summary>
/// For a battery that tells everything every time, so that all its values have one lifetime, and nothing need be set up.
/// </summary>
internal abstract class MessageDriver : IBatteryDriver
{
    private readonly double?[] _latest = new double?[Quantities.Count];
    private readonly BatteryReader _reader;
    private TimeSpan _presentUntil;

    protected MessageDriver(int nodeId, DriverContext context, TimeSpan now)
    {
        Context = context;
        _reader = new BatteryReader(nodeId, context, context.Profile, hasFixedId: true, now);
        Battery.HasHeater = false;
    }

    public Battery Battery => _reader.Battery;

    public List<double> CellVolts { get; } = [];

    public List<double> SensorCelsius { get; } = [];

    public string? Model { get; protected set; }

    public bool HasAnyValue => _latest.Any(value => value is not null);

    /// <summary>It has told something, and nothing that its make could not.</summary>
    public bool HasOnlyPossibleValues =>
        HasAnyValue
        && _latest
            .Index()
            .All(each => ProfileFit.IsPossible(Context.Profile, (Quantity)each.Index, each.Item, Context.NominalVoltage.Volts));

    protected DriverContext Context { get; }

    protected BatteryAlarms Alarms => _reader.Alarms;

    protected BatteryReader Reader => _reader;

    public double? Latest(Quantity quantity) => _latest[(int)quantity];

    public double? LatestAboveZero(Quantity quantity) => Latest(quantity) is > 0 and var value ? value : null;

    public virtual void AcceptWhatIsLacking()
    {
    }

    public virtual void RecallPdo(int slot, int lengthBytes, PdoMapping mapping, int offset)
    {
    }

    /// <summary>Null while it is silent.</summary>
    public BatteryDetails? Describe(TimeSpan now) => Battery.IsPresent(now) ? DescribeLast() : null;

    /// <summary>However old or incomplete.</summary>
    public BatteryDetails DescribeLast()
    {
        Dictionary<string, double> values = [];
        foreach (Quantity quantity in Enumerable.Range(0, Quantities.Count).Select(number => (Quantity)number))
        {
            if (Latest(quantity) is { } value)
            {
                values[quantity.Name] = Math.Round(value, 3);
            }
        }

        return new BatteryDetails(
            Battery.NodeId,
            VendorId: null,
            ProductCode: null,
            Revision: null,
            SerialNumber: null,
            [.. FlagNames(Quantity.Alarms)],
            values,
            [.. CellVolts.Cast<double?>()],
            [.. SensorCelsius.Cast<double?>()],
            Model,
            [.. FlagRegister.Quantities.Except([Quantity.Alarms, Quantity.ErrorRegister]).SelectMany(FlagNames)]);
    }

    /// <summary>True if the battery has been away since its last message, and may be another one now.</summary>
    protected bool BeginMessage(TimeSpan now)
    {
        bool wasAway = Battery.IsVerified && now >= _presentUntil;
        if (wasAway)
        {
            Battery.IsVerified = false;
            Array.Clear(_latest);

            // Whatever it does not give again, it no longer has.
            Battery.Refused = ~Measurements.None;
        }

        return wasAway;
    }

    protected void Take(Quantity quantity, double? value, TimeSpan now, TimeSpan? lifetime = null, TimeSpan? takenAt = null)
    {
        _latest[(int)quantity] = value;
        Context.Seen?.NoteValue(Battery.Address, quantity, value, now);
        _reader.Take(quantity, value, takenAt ?? Context.Stalls.SeenUntil(now), lifetime ?? Context.MissingAfter, now);
    }

    /// <param name="isComplete">Whether each kind of message has come since it appeared.</param>
    /// <param name="now">The time.</param>
    protected void EndMessage(bool isComplete, TimeSpan now)
    {
        bool wasVerified = Battery.IsVerified;
        Battery.IsVerified = isComplete && Battery.IsPresent(now);
        _presentUntil = Battery.MissingAt;
        if (Battery.IsVerified != wasVerified)
        {
            Context.Alert();
        }
    }

    /// <summary>The full and the remaining capacity can stand in for the state of charge and the health.</summary>
    protected void DeriveFromCapacities(Quantity justTaken, TimeSpan now)
    {
        if (justTaken != Quantity.FullCapacity)
        {
            return;
        }

        DeriveSoc(now);
        Take(Quantity.Health, 100 * LatestAboveZero(Quantity.FullCapacity) / LatestAboveZero(Quantity.Capacity), now);
    }

    protected void DeriveSoc(TimeSpan now)
    {
        double? percent = 100 * Latest(Quantity.RemainingCapacity) / LatestAboveZero(Quantity.FullCapacity);
        Take(Quantity.Soc, percent > 100 ? 100 : percent, now);
    }

    protected double? Translate(Quantity quantity, double? value) => _reader.Translate(quantity, value);

    private IEnumerable<string> FlagNames(Quantity word)
    {
        FlagRegister register = Context.Profile.RegisterOf(word);
        return Latest(word) is { } value ? register.Name(register.RaisedBy((uint)(long)value)) : [];
    }
}
