namespace Bci.Host;

/// <summary>GET /api/v1/status. Whatever is not known is null.</summary>
internal sealed record StatusReport(
    string State,
    string Reason,
    ContactorReport Contactors,
    BankReport Bank,
    IReadOnlyList<FaultReport> Alarms,
    IReadOnlyList<FaultReport> Warnings,
    IReadOnlyList<BatteryReport> Batteries,
    ChargeReport Charge,
    HeaterReport Heater,
    StringsReport? Substrings,
    bool Scanning,
    int? ScanPercent,
    IReadOnlyList<DeviceReport> OtherDevices,
    IReadOnlyList<BusReport> Buses,
    Counters Counters,
    long NewestEvent,
    bool AutoOn)
{
    public static StatusReport Of(Snapshot snapshot, IReadOnlyList<CanPort?> ports, Wording wording, long newestEvent) => new(
        Names.SnakeCase(snapshot.State),
        Wording.Describe(snapshot.Reason),
        ContactorReport.Of(snapshot.Contactors),
        BankReport.Of(snapshot),
        [.. snapshot.Alarms.Select(fault => FaultReport.Of(fault, wording))],
        [.. snapshot.Warnings.Select(fault => FaultReport.Of(fault, wording))],
        snapshot.Strings.Count > 0
            ? [.. snapshot.Strings.Select((each, i) => BatteryReport.Of(each.Values, i + 1))]
            : [.. snapshot.Batteries.Select((battery, i) => BatteryReport.Of(battery, snapshot.Layout.Problem is null ? (i / snapshot.Layout.Series) + 1 : null))],
        new ChargeReport(Math.Round(snapshot.Limits.Target.Amperes, 3), snapshot.Limits.IsFloating, snapshot.IsChargerReady,
            [.. snapshot.Chargers.Select((status, i) => new ChargerReport(i + 1, status?.Volts, status?.Amperes, [.. ElconModule.Status.Name(status?.Bits ?? 0)]))]),
        new HeaterReport(snapshot.IsHeating, Names.SnakeCase(snapshot.HeaterControl), SettingTable.HeaterStrategy.Format(snapshot.Settings[SettingTable.HeaterStrategy])),
        StringsReport.Of(snapshot, wording),
        snapshot.ScanPercent is not null,
        snapshot.ScanPercent,
        [.. snapshot.Devices.Where(device => !snapshot.Layout.NodeIds.Concat(snapshot.Strings.Select(each => each.Values.NodeId)).Contains(device.NodeId))
            .Select(DeviceReport.Of)],
        [.. ports.Select((port, i) => port is null ? null : BusReport.Of((Port)i, port, snapshot)).OfType<BusReport>()],
        snapshot.Counters,
        newestEvent,
        snapshot.Settings.IsOn(SettingTable.AutoOn));

    public static double? Round(double? value) => value is { } number ? Math.Round(number, 3) + 0.0 : null;
}

internal sealed record ContactorReport(bool MainHigh, bool MainLow, bool Precharge)
{
    public static ContactorReport Of(Contactors closed) => new(closed.HasFlag(Contactors.MainHigh), closed.HasFlag(Contactors.MainLow), closed.HasFlag(Contactors.Precharge));
}

internal sealed record BankReport(
    double? VoltageV, double? CurrentA, double? SocPercent, double? TemperatureMinC, double? TemperatureMaxC,
    double ChargeLimitA, double DischargeLimitA, double ChargeLimitV, double DischargeLimitV,
    double? CellVoltageMinV, double? CellVoltageMaxV, double? CapacityAh, double? BusVoltageV, int Series, int Parallel,
    double? PowerW, long? HealthPercent, long? TimeToGoS, long? TimeToFullS)
{
    private const double IdleAmperes = 0.5;

    public static BankReport Of(Snapshot snapshot)
    {
        (BankValues bank, Limits limits) = (snapshot.Bank, snapshot.Limits);
        double? amperes = bank.Current?.Amperes;
        double emptyAt = snapshot.Settings.IsOn(SettingTable.SocSwitchOff) ? snapshot.Settings[SettingTable.SocLevel] : 0;
        return new(
            StatusReport.Round(bank.Voltage?.Volts), StatusReport.Round(bank.Current?.Amperes), StatusReport.Round(bank.Soc?.Percent), bank.TemperatureMin?.Celsius, bank.TemperatureMax?.Celsius,
            Math.Round(limits.Charge.Amperes, 3), Math.Round(limits.Discharge.Amperes, 3), Math.Round(limits.ChargeVoltage.Volts, 3), Math.Round(limits.DischargeVoltage.Volts, 3),
            bank.CellVoltageMin?.Volts, bank.CellVoltageMax?.Volts, bank.Capacity?.AmpereHours, StatusReport.Round(snapshot.BusVoltage?.Volts),
            (int)snapshot.Settings[SettingTable.Series], (int)snapshot.Settings[SettingTable.Parallel],
            (long?)(bank.Voltage?.Volts * amperes), bank.HealthPercent, SecondsFor(bank.Soc?.Percent - emptyAt, -amperes), SecondsFor(100 - bank.Soc?.Percent, amperes));

        long? SecondsFor(double? percent, double? flow) => flow > IdleAmperes && percent * bank.Capacity?.AmpereHours * 36 / flow is { } seconds ? (long)Math.Max(0, seconds) : null;
    }
}

internal sealed record FaultReport(string Code, int? Node, string Message)
{
    public static FaultReport Of(ActiveFault fault, Wording wording) => new(FaultTable.Of(fault.Fault).Code, Wording.NodeOf(fault), wording.Describe(fault));
}

internal sealed record BatteryReport(
    int Node, bool Present, double? VoltageV, double? CurrentA, double? SocPercent, double? TemperatureMinC, double? TemperatureMaxC,
    double? CellVoltageMinV, double? CellVoltageMaxV, double? ChargeRequestA, int? String, uint? SerialNumber, bool SendsPdos, long? HealthPercent)
{
    public static BatteryReport Of(in BatteryValues battery, int? inString) => new(
        battery.NodeId, battery.IsPresent, StatusReport.Round(battery.Voltage?.Volts), battery.Current?.Amperes, battery.Soc?.Percent,
        battery.TemperatureMin?.Celsius, battery.TemperatureMax?.Celsius, battery.CellVoltageMin?.Volts, battery.CellVoltageMax?.Volts,
        battery.ChargeRequest?.Amperes, inString, battery.SerialNumber, battery.SendsPdos, battery.HealthPercent);
}

internal sealed record ChargeReport(double TargetA, bool Floating, bool? ChargerReady, IReadOnlyList<ChargerReport> Chargers);

internal sealed record ChargerReport(int Number, double? VoltageV, double? CurrentA, IReadOnlyList<string> Flags);

internal sealed record HeaterReport(bool On, string Control, string Strategy);

internal sealed record DeviceReport(int Node, uint? DeviceType, uint? VendorId, bool IsBattery)
{
    public static DeviceReport Of(Device device) => new(device.NodeId, device.DeviceType, device.VendorId, device.IsBattery);
}

internal sealed record BusReport(
    string Port, string Address, string State, string? Problem, long Received, long Sent, long Dropped, long Malformed, long? Unknown, long Errors, long Overruns)
{
    public static BusReport Of(Port port, CanPort wire, Snapshot snapshot) => new(
        Names.SnakeCase(port), $"{wire.Address}", Names.SnakeCase(wire.State), wire.Problem, wire.Counters.Received, wire.Counters.Sent, wire.Counters.Dropped,
        wire.Counters.Malformed + snapshot.MalformedFrames[(int)port], port == Gateway.Port.Master ? snapshot.UnknownFrames : null, wire.Counters.Errors, wire.Counters.Overruns);
}
