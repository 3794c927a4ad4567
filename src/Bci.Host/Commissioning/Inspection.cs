namespace Bci.Host;

/// <summary>All that one battery tells of itself, read for the occasion. The values have the names of the profile's objects.</summary>
internal sealed record BatteryDetails(
    int Node, uint? VendorId, uint? ProductCode, uint? Revision, uint? SerialNumber, IReadOnlyList<string> Alarms,
    Dictionary<string, double> Values, IReadOnlyList<double?> CellVoltagesV, IReadOnlyList<double?> CellTemperaturesC,
    string? Model = null, IReadOnlyList<string>? Flags = null);

internal static class Inspection
{
    private const int MostCells = 64;

    public static async Task<BatteryDetails> InspectAsync(this BusErrands bus, int nodeId)
    {
        (BatteryProfile profile, Battery? supervised) = await bus.AskAsync((master, _) => (master.Profile, master.Driver(nodeId)?.Battery));
        if (profile.Protocol != Protocol.Sdo)
        {
            return await bus.AskAsync((master, now) => master.Driver(nodeId) is OverhearingDriver driver && driver.Battery.IsPresent(now) ? Describe(driver, profile) : null)
                ?? throw HttpFailure.Conflict("no_answer", $"Battery {nodeId} is silent, or not in a controller's bank.", nodeId);
        }

        uint? vendorId = await bus.IdentifyBatteryAsync(nodeId, profile);
        Dictionary<Quantity, double> values = [];
        foreach (ProfileObject source in profile.Objects)
        {
            if ((await ReadAsync(source.Address)).Value is { } raw && source.Decode(raw) is { } value)
            {
                values[source.Quantity] = Math.Round(value, 3) + 0.0;
            }
        }

        // A serial number that the driver has not asked for would blind its watch for duplicates.
        uint? serial = supervised is null ? (await ReadAsync(new(0x1018, 4))).Value : await bus.AskAsync((_, _) => supervised.SerialNumber);
        int cells = (int)Math.Clamp(values.GetValueOrDefault(Quantity.CellCount, MostCells), 0, MostCells);
        return new BatteryDetails(
            nodeId, vendorId, (await ReadAsync(new(0x1018, 2))).Value, (await ReadAsync(new(0x1018, 3))).Value, serial,
            [.. profile.IsOfStrings ? [] : profile.Alarms.Name((uint)(long)values.GetValueOrDefault(Quantity.Alarms))],
            values.ToDictionary(value => Names.SnakeCase(value.Key), value => value.Value), await ReadCellsAsync(profile.CellVoltage), await ReadCellsAsync(profile.CellTemperature));

        async Task<SdoOutcome> ReadAsync(ObjectAddress address) => await bus.ReadAsync(nodeId, address) is { WasAnswered: true } outcome ? outcome : throw Silence(nodeId);

        async Task<List<double?>> ReadCellsAsync(ProfileObject? first)
        {
            List<double?> read = [];
            while (first is not null && read.Count < Math.Min(cells, 256 - first.Address.Sub)
                && (await ReadAsync(ObjectAddress.At(first.Address.Index, first.Address.Sub + read.Count))).Value is { } raw)
            {
                read.Add(StatusReport.Round(first.Decode(raw)));
            }

            return read;
        }
    }

    /// <summary>Its vendor id, if it has one.</summary>
    /// <exception cref="HttpFailure">No battery is there.</exception>
    public static async Task<uint?> IdentifyBatteryAsync(this BusErrands bus, int nodeId, BatteryProfile profile)
    {
        SdoOutcome type = await bus.ReadAsync(nodeId, new(0x1000));
        uint? vendorId = type.WasAnswered ? (await bus.ReadAsync(nodeId, new(0x1018, 1))).Value : throw Silence(nodeId);
        return profile.Matches(nodeId, type.Value, vendorId)
            ? vendorId
            : throw HttpFailure.Conflict("not_a_battery", $"Node {nodeId} is not a battery of profile {profile.Name}.", nodeId);
    }

    private static BatteryDetails Describe(OverhearingDriver driver, BatteryProfile profile) => new(
        driver.Battery.NodeId, null, null, null, null, [.. profile.Alarms.Name((uint)(driver.Latest(Quantity.Alarms) ?? 0))],
        Enum.GetValues<Quantity>().Where(quantity => driver.Latest(quantity) is not null).ToDictionary(Names.SnakeCase, quantity => Math.Round(driver.Latest(quantity)!.Value, 3)),
        [.. driver.CellVolts.Select(volts => (double?)volts)], [.. driver.SensorCelsius.Select(celsius => (double?)celsius)], driver.Model,
        [.. ((Quantity[])[Quantity.Warnings, Quantity.Status, Quantity.ChargeStatus]).SelectMany(register => profile.RegisterOf(register).Name((uint)(driver.Latest(register) ?? 0)))]);

    private static HttpFailure Silence(int nodeId) => HttpFailure.Conflict("no_answer", $"Node {nodeId} does not answer. Check its id, its cable and the bit rate.", nodeId);
}
