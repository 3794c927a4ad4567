using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Banks;
using Bci.Core.Configuration;

namespace Bci.Gateway.Profiles;

/// <summary>What switches a battery's own heater.</summary>
internal sealed record HeaterObject(ObjectAddress Address, int SizeBytes, uint OnValue, uint OffValue);

/// <summary>The text that a profile was read from, and that of its EDS unless that is built in.</summary>
internal sealed record ProfileSource(string Toml, string? EdsName = null, string? Eds = null);

/// <summary>A kind of battery, as data.</summary>
internal sealed record BatteryProfile(
    string Name,
    int? DeviceType,
    IReadOnlyList<uint> VendorIds,
    IReadOnlyList<ProfileObject> Objects,
    IReadOnlyDictionary<Setting, double> Defaults)
{
    public const int Cia418DeviceType = 0x01A2;

    public static readonly IdRange UsualIds = new(1, Layout.HighestNodeId);
    public static readonly ObjectAddress ErrorRegister = new(0x1001);

    /// <summary>False where the battery is only read: it then gets no PDO set-up and no NMT.</summary>
    public bool MayUsePdos { get; init; } = true;

    public IdRange BatteryIds { get; init; } = UsualIds;

    public bool HasFixedIds => BatteryIds != UsualIds;

    /// <summary>Those that the controller may have on the batteries' bus.</summary>
    public IReadOnlyList<IdRange> ControllerIds { get; init; } = [new(1, CobId.MaxNodeId)];

    public int MaxInSeries { get; init; } = int.MaxValue;

    public int BitsPerSecond { get; init; } = 250_000;

    /// <summary>Of a serial line. Null is the protocol's usual one.</summary>
    public int? Baud { get; init; }

    public ProtocolOptions? Options { get; init; }

    /// <summary>With it, a pack's nominal voltage follows from the number of its cells.</summary>
    public double? CellNominalVolts { get; init; }

    /// <summary>Its request and its discharge limit may exceed this profile's defaults, but not what the user has set.</summary>
    public bool HasOwnLimits { get; init; }

    /// <summary>The nominal voltages of the make's models.</summary>
    public IReadOnlyList<double> ModelVolts { get; init; } = [];

    public IReadOnlyDictionary<Quantity, FlagRegister> Registers { get; init; } = new Dictionary<Quantity, FlagRegister>();

    public FlagRegister Alarms => RegisterOf(Quantity.Alarms);

    /// <summary>Its batteries are packs in parallel, each of which can cut its own charge and discharge.</summary>
    public bool HasOwnSwitches { get; init; }

    public StateCodes? States { get; init; }

    public HeaterObject? Heater { get; init; }

    public LimitTables? Tables { get; init; }

    /// <summary>
    /// The first cell's. The others are at the next sub-indices. They are polled where the extremes are lacking.
    /// </summary>
    public ProfileObject? CellVoltage { get; init; }

    public ProfileObject? CellTemperature { get; init; }

    /// <summary>Where a new node id is written. Without it, that is done by LSS.</summary>
    public Place? NodeIdObject { get; init; }

    public Transmissions Sends { get; init; } = Transmissions.None;

    /// <summary>The settings that the user must give, since the maker's are not known.</summary>
    public IReadOnlyList<Setting> Demands { get; init; } = [];

    /// <summary>Its batteries tell no limit, and take battery.max_charge_a.</summary>
    public bool ChargesAtMaxCurrent { get; init; }

    /// <summary>How many of the cell objects there are. Null leaves that to the battery and its voltage.</summary>
    public int? CellCount { get; init; }

    /// <summary>The frames that its batteries send by themselves.</summary>
    public FrameId[] Frames { get; } = [.. Objects.Select(source => source.InFrame?.Id).OfType<FrameId>().Distinct()];

    /// <summary>Its messages do not tell whose they are, so a bus can have only one such battery.</summary>
    public bool IsAloneOnBus => Frames.Any(frame => frame.Step == 0) || BatteryIds.Count == 1;

    public bool IsOfStrings => Has(Quantity.StringStatus);

    public bool HasSoc => Has(Quantity.Soc) || (Has(Quantity.RemainingCapacity) && Has(Quantity.FullCapacity));

    public bool MeasuresCurrent => Has(Quantity.Current);

    public ObjectAddress AlarmObject { get; } =
        Objects.FirstOrDefault(candidate => candidate.Quantity == Quantity.Alarms)?.Address ?? default;

    /// <summary>Null is the usual one.</summary>
    public string? ProtocolName { get; init; }

    public ProfileSource? Source { get; init; }

    /// <summary>Without anything that would be written to a battery, or sent unasked.</summary>
    public BatteryProfile ReadOnly() => this with { MayUsePdos = false, Sends = Transmissions.None, Heater = null };

    /// <summary>The model whose nominal voltage is nearest, by ratio.</summary>
    public double? NearestModel(double volts)
    {
        double? nearest = null;
        for (int i = 0; i < ModelVolts.Count; i++)
        {
            if (nearest is not { } best || Math.Abs(Math.Log(ModelVolts[i] / volts)) < Math.Abs(Math.Log(best / volts)))
            {
                nearest = ModelVolts[i];
            }
        }

        return nearest;
    }

    public bool IsOfVendor(uint? vendorId) => vendorId is { } known && VendorIds.Contains(known);

    /// <summary>The battery that one of its frames comes from, or null.</summary>
    /// <param name="frame">Any frame.</param>
    /// <param name="onlyNodeId">The bank's battery, if it has just one.</param>
    public int? SenderOf(in CanFrame frame, int? onlyNodeId)
    {
        int? onlyPossible = BatteryIds.First == BatteryIds.Last ? BatteryIds.First : onlyNodeId;
        foreach (FrameId id in Frames)
        {
            if (id.SenderOf(frame, onlyPossible) is { } nodeId && BatteryIds.Contains(nodeId))
            {
                return nodeId;
            }
        }

        return null;
    }

    public bool Has(Quantity quantity) => Objects.Any(candidate => candidate.Quantity == quantity);

    /// <summary>Whether it has this quantity, and a battery must give it.</summary>
    public bool Needs(Quantity quantity) => Objects.Any(candidate => candidate.Quantity == quantity && !candidate.IsOptional);

    public FlagRegister RegisterOf(Quantity quantity) => Registers.GetValueOrDefault(quantity, FlagRegister.Empty);

    public IEnumerable<string> NamesOf(FlagBits flags)
    {
        Quantity register = FlagRegister.Quantities.ElementAtOrDefault(flags.Register);
        return register == Quantity.Alarms && States is not null
            ? States.Name(flags.Bits, Alarms)
            : RegisterOf(register).Name(flags.Bits);
    }

    /// <summary>
    /// Only the low word of the device type counts. Some batteries are reported to leave it zero, and are known by their
    /// vendor.
    /// </summary>
    public bool Matches(int nodeId, uint? deviceType, uint? vendorId)
    {
        if (DeviceType is null)
        {
            return BatteryIds.Contains(nodeId);
        }

        if (deviceType == 0 && VendorIds.Count > 0)
        {
            return IsOfVendor(vendorId);
        }

        return (ushort?)deviceType == DeviceType;
    }

    /// <summary>Whether its batteries can give what a rule measures.</summary>
    public bool Measures(Gauge gauge)
    {
        bool hasLowestCell = Has(Quantity.CellVoltageMin) || CellVoltage is not null;
        bool hasHighestCell = Has(Quantity.CellVoltageMax) || CellVoltage is not null;
        return gauge switch
        {
            Gauge.Volts => true,
            Gauge.LowestCell => hasLowestCell,
            Gauge.HighestCell => hasHighestCell,
            Gauge.CellSpread => hasLowestCell && hasHighestCell,
            Gauge.ChargeRate or Gauge.DischargeRate => MeasuresCurrent,
            _ => Has(Quantity.Temperature)
                || Has(Quantity.CellTemperatureMin)
                || Has(Quantity.CellTemperatureMax)
                || CellTemperature is not null,
        };
    }
}
