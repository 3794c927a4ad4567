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

    /// <summary>For a battery that sends by itself: its transmit PDO, from 1, and the first byte in that.</summary>
    public (int Pdo, int Byte) Field { get; init; }

    public int Bits => Type.SizeBytes * 8;

    public double? Decode(ulong raw) => (raw & LittleEndian.Mask(Bits)) == UnknownCode ? null
        : (Type.IsReal ? Type.ToReal(raw) : (double)Type.ToInteger(raw)) / PerUnit is var value && Math.Abs(value) < 1e10 ? value
        : null;
}

/// <summary>What switches a battery's own heater.</summary>
internal sealed record HeaterObject(ObjectAddress Address, int SizeBytes, uint OnValue, uint OffValue);

internal enum Protocol
{
    /// <summary>CANopen, where we ask.</summary>
    Sdo,

    /// <summary>CANopen, where we only listen.</summary>
    Pdo,
    Seplos,
}

internal readonly record struct IdRange(int First, int Last)
{
    public bool Contains(int id) => id >= First && id <= Last;

    public override string ToString() => First == Last ? $"{First}" : $"{First} to {Last}";
}

/// <summary>A word of flags: their names, and those that forbid a direction.</summary>
internal sealed record Register(IReadOnlyList<string> Names, uint StopsCharge = 0, uint StopsDischarge = 0)
{
    public static readonly Register Nameless = new([]);

    public IEnumerable<string> Name(uint bits) => Enumerable.Range(0, 32).Where(bit => ((bits >> bit) & 1) != 0)
        .Select(bit => Names.ElementAtOrDefault(bit) is [_, ..] name ? $"bit {bit}: {name}" : $"bit {bit}");

    public Flow Forbids(uint bits) => ((bits & StopsCharge) != 0 ? Flow.Charge : Flow.None) | ((bits & StopsDischarge) != 0 ? Flow.Discharge : Flow.None);
}

/// <summary>For a battery that has a state number in place of alarm bits. Each bad one has a bit, and so have all that are not known.</summary>
internal sealed record StateCodes(int[] Healthy, int[] Bad)
{
    public uint AlarmBitsOf(long code) => Array.IndexOf(Healthy, (int)code) >= 0 ? 0 : 1u << (Array.IndexOf(Bad, (int)code) is >= 0 and var bit ? bit : Bad.Length);
}

/// <summary>A kind of battery, as data.</summary>
internal sealed record BatteryProfile(string Name, int? DeviceType, uint? VendorId, IReadOnlyList<ProfileObject> Objects, IReadOnlyDictionary<Setting, double> Defaults)
{
    public static readonly IdRange UsualIds = new(Layout.LowestNodeId, Layout.HighestNodeId);
    public static readonly ObjectAddress ErrorRegister = new(0x1001);

    public Protocol Protocol { get; init; }

    /// <summary>False where the battery is only read: it then gets no PDO set-up and no NMT.</summary>
    public bool MayUsePdos { get; init; } = true;

    public IdRange BatteryIds { get; init; } = UsualIds;

    public bool HasFixedIds => BatteryIds != UsualIds;

    /// <summary>Those that the controller may have on the batteries' bus.</summary>
    public IReadOnlyList<IdRange> ControllerIds { get; init; } = [new(1, CobId.MaxNodeId)];

    public int MostInSeries { get; init; } = int.MaxValue;

    public int BitsPerSecond { get; init; } = 250_000;

    /// <summary>The nominal voltages of the make's models.</summary>
    public IReadOnlyList<double> ModelVolts { get; init; } = [];

    public IReadOnlyDictionary<Quantity, Register> Registers { get; init; } = new Dictionary<Quantity, Register>();

    public Register Alarms => RegisterOf(Quantity.Alarms);

    public uint UndervoltageBits { get; init; }

    public StateCodes? States { get; init; }

    public HeaterObject? Heater { get; init; }

    public LimitTables? Tables { get; init; }

    /// <summary>The first cell's. The others are at the next sub-indices. They are read only for a person who looks.</summary>
    public ProfileObject? CellVoltage { get; init; }

    public ProfileObject? CellTemperature { get; init; }

    /// <summary>Where a new node id is written. Without it, that is done by LSS.</summary>
    public EdsEntry? NodeIdObject { get; init; }

    public bool IsOfStrings => Has(Quantity.StringStatus);

    public bool HasSoc => Has(Quantity.Soc) || (Has(Quantity.RemainingCapacity) && Has(Quantity.FullCapacity));

    public bool MeasuresCurrent => Has(Quantity.Current);

    public ObjectAddress AlarmObject { get; } = Objects.FirstOrDefault(candidate => candidate.Quantity == Quantity.Alarms)?.Address ?? default;

    public bool Has(Quantity quantity) => Objects.Any(candidate => candidate.Quantity == quantity);

    public Register RegisterOf(Quantity quantity) => Registers.GetValueOrDefault(quantity, Register.Nameless);

    /// <summary>Only the low word of the device type counts. Some batteries are reported to leave it zero, and are known by their vendor.</summary>
    public bool Matches(int nodeId, uint? deviceType, uint? vendorId) => DeviceType is null
        ? BatteryIds.Contains(nodeId)
        : (ushort?)deviceType == DeviceType || (deviceType == 0 && VendorId is not null && vendorId == VendorId);
}
