namespace Bci.Gateway;

/// <summary>Where a battery keeps one quantity.</summary>
/// <param name="Quantity">What it is.</param>
/// <param name="Address">The object.</param>
/// <param name="Type">From the profile's EDS.</param>
/// <param name="PerUnit">Counts for one volt, ampere, ampere-hour, degree or percent. Negative turns the sign round.</param>
/// <param name="UnknownCode">The bits that stand for "no value".</param>
internal sealed record ProfileObject(Quantity Quantity, ObjectAddress Address, DataType Type, double PerUnit, ulong? UnknownCode)
{
    public bool BelongsInPdo { get; init; } = Quantity <= Quantity.AllowsCharging;

    public int Bits => Type.SizeBytes * 8;

    public double? Decode(ulong raw) => (raw & LittleEndian.Mask(Bits)) == UnknownCode ? null
        : (Type.IsReal ? Type.ToReal(raw) : (double)Type.ToInteger(raw)) / PerUnit is var value && Math.Abs(value) < 1e10 ? value
        : null;
}

/// <summary>What switches a battery's own heater.</summary>
internal sealed record HeaterObject(ObjectAddress Address, int SizeBytes, uint OnValue, uint OffValue);

/// <summary>A kind of battery, as data.</summary>
internal sealed record BatteryProfile(
    string Name,
    int DeviceType,
    uint? VendorId,
    IReadOnlyList<ProfileObject> Objects,
    IReadOnlyList<string> AlarmNames,
    uint UndervoltageBits,
    IReadOnlyDictionary<Setting, double> Defaults)
{
    public static readonly ObjectAddress ErrorRegister = new(0x1001);

    public HeaterObject? Heater { get; init; }

    public LimitTables? Tables { get; init; }

    /// <summary>The first cell's. The others are at the next sub-indices. They are read only for a person who looks.</summary>
    public ProfileObject? CellVoltage { get; init; }

    public ProfileObject? CellTemperature { get; init; }

    /// <summary>Where a new node id is written. Without it, that is done by LSS.</summary>
    public EdsEntry? NodeIdObject { get; init; }

    public bool IsOfStrings => Has(Quantity.StringStatus);

    public bool MeasuresCurrent => Has(Quantity.Current);

    public ObjectAddress AlarmObject { get; } = Objects.First(candidate => candidate.Quantity == Quantity.Alarms).Address;

    public bool Has(Quantity quantity) => Objects.Any(candidate => candidate.Quantity == quantity);

    public IEnumerable<string> NameAlarms(uint bits) => Enumerable.Range(0, 32).Where(bit => ((bits >> bit) & 1) != 0)
        .Select(bit => AlarmNames.ElementAtOrDefault(bit) is [_, ..] name ? $"bit {bit}: {name}" : $"bit {bit}");

    /// <summary>Only the low word of the device type counts. Some batteries are reported to leave it zero, and are known by their vendor.</summary>
    public bool Matches(uint deviceType, uint? vendorId) => (ushort)deviceType == DeviceType || (deviceType == 0 && VendorId is not null && vendorId == VendorId);
}
