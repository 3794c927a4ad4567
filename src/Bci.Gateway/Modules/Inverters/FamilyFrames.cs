using static Bci.Gateway.BankPicture;
using static Bci.Gateway.Trouble;

namespace Bci.Gateway;

/// <summary>The frames from 0x351 on, in the variants that the dialects have. They are little-endian, and current is positive when charging.</summary>
/// <remarks>Where the values at the end of a frame are unknown, the frame is shorter, as a Pylontech's is.</remarks>
internal static class FamilyFrames
{
    private const double ZeroCelsiusInKelvin = 273.15;

    public static FrameMaker Padded(FrameMaker make) => (in bank, dialect, fields) => make(bank, dialect, fields) is { } frame ? CanFrame.Data((int)frame.Id, 8, frame.Payload) : null;

    public static CanFrame? ChargeLimits(in BankPicture bank, Dialect _, Fields fields) =>
        fields.U16(Fields.Down(bank.ChargeVolts * 10)).S16(bank.ChargeAmperes * 10).S16(bank.DischargeAmperes * 10).U16(Fields.Up(bank.DischargeVolts * 10)).Frame(0x351);

    public static CanFrame? Charge(in BankPicture bank, Dialect _, Fields fields) => bank.Soc is { } soc ? fields.U16(Fields.Down(soc)).U16(bank.HealthOrNew).Frame(0x355) : null;

    public static CanFrame? ChargeAndCells(in BankPicture bank, Dialect dialect, Fields fields) => bank is { Soc: { } soc, CellVolts: { } cells }
        ? fields.U16(Fields.Down(soc)).U16(bank.HealthOrNew).U16(cells.High * 1000).U16(cells.Low * 1000).Frame(0x355)
        : Charge(bank, dialect, fields);

    public static CanFrame? FineCharge(in BankPicture bank, Dialect dialect, Fields fields) =>
        bank.Soc is { } soc ? fields.U16(Fields.Down(soc)).U16(bank.HealthOrNew).U16(Fields.Down(soc * 100)).Raw(dialect.HasUnknown ? -1 : 0, 2).Frame(0x355)
        : dialect.HasUnknown ? fields.Raw(-1, 8).Frame(0x355)
        : null;

    public static CanFrame? Measurements(in BankPicture bank, Dialect _, Fields fields) => bank is not { Volts: { } volts, Amperes: { } amperes } ? null
        : bank.Celsius is { } celsius ? fields.S16(volts * 100).S16(amperes * 10).S16(celsius.Middle * 10).Frame(0x356)
        : fields.S16(volts * 100).S16(amperes * 10).Frame(0x356);

    public static CanFrame? MeasurementsAndExtremes(in BankPicture bank, Dialect dialect, Fields fields) => bank is { Volts: { } volts, Amperes: { } amperes, Celsius: { } celsius }
        ? fields.S16(volts * 100).S16(amperes * 10).S16(celsius.High * 10).S16(celsius.Low * 10).Frame(0x356)
        : Measurements(bank, dialect, fields);

    public static CanFrame? MeasurementsAndCycles(in BankPicture bank, Dialect dialect, Fields fields) =>
        bank is { Volts: { } volts, Amperes: { } amperes, Celsius: { } celsius, Cycles: { } cycles }
            ? fields.S16(volts * 100).S16(amperes * 10).S16(celsius.High * 10).U16(cycles).Frame(0x356)
            : Measurements(bank, dialect, fields);

    public static CanFrame? MeasurementsOrUnknown(in BankPicture bank, Dialect dialect, Fields fields) =>
        Measurements(bank, dialect, fields) is var known && CanFrame.Data(0x356, 8, 0xFFFF_8000_8000_8000) is var unknown && known is { } frame
            ? CanFrame.Data(0x356, 8, frame.Payload | (unknown.Payload & ~LittleEndian.Mask(frame.Length * 8)))
            : unknown;

    public static CanFrame? BareFlags(in BankPicture bank, Dialect _, Fields fields) => FlagWords(bank, fields).Raw(0, 4).Frame(0x359);

    public static CanFrame? PylontechFlags(in BankPicture bank, Dialect _, Fields fields) => FlagWords(bank, fields).U8(bank.Batteries).Text("PN", 2).Frame(0x359);

    public static CanFrame? FlagsAndCapacity(in BankPicture bank, Dialect _, Fields fields) => FlagWords(bank, fields).U8(bank.Batteries).U16(bank.CapacityAh ?? 0).U8(0).Frame(0x359);

    public static CanFrame? FlagsCapacityAndPacks(in BankPicture bank, Dialect _, Fields fields) =>
        FlagWords(bank, fields).U8(bank.Batteries).U16(bank.CapacityAh ?? 0).U8((1 << Math.Min(8, bank.Batteries - bank.Missing)) - 1).Frame(0x359);

    /// <summary>Two bits for each: 01 stands and 10 is clear. An SMA holds an alarm until it has seen that.</summary>
    public static CanFrame? PairedFlags(in BankPicture bank, Dialect _, Fields fields) => fields.Raw(Pairs(bank.Alarms), 4).Raw(Pairs(bank.Warnings), 4).Frame(0x35A);

    /// <summary>It never forces a charge, which some inverters would take from the grid.</summary>
    public static CanFrame? Permissions(in BankPicture bank, Dialect _, Fields fields) => fields.U8(PermissionBits(bank)).U8(0).Frame(0x35C);

    public static CanFrame? PermissionsAndCycles(in BankPicture bank, Dialect _, Fields fields) => fields.U8(PermissionBits(bank)).U8(0).U16(bank.Cycles ?? 0).Raw(0, 4).Frame(0x35C);

    public static CanFrame? MakerName(in BankPicture _, Dialect dialect, Fields fields) => fields.Text(dialect.Maker, 8).Frame(0x35E);

    public static CanFrame? MakerAndCapacity(in BankPicture bank, Dialect dialect, Fields fields) => fields.Text(dialect.Maker, 6).U16(bank.CapacityAh ?? 0).Frame(0x35E);

    public static CanFrame? BatteryType(in BankPicture bank, Dialect dialect, Fields fields) =>
        bank.CapacityAh is { } capacity ? fields.U16(0).U8(dialect.Firmware.Major).U8(dialect.Firmware.Minor).U16(capacity).U16(0).Frame(0x35F) : null;

    public static CanFrame? ProductStart(in BankPicture _, Dialect dialect, Fields fields) => fields.Text(dialect.Product, 8).Frame(0x370);

    public static CanFrame? ProductEnd(in BankPicture _, Dialect dialect, Fields fields) => fields.Text(dialect.Product.AsSpan(8), 8).Frame(0x371);

    public static CanFrame? ExtremeValues(in BankPicture bank, Dialect _, Fields fields) =>
        bank is { Celsius: { } celsius, CellVolts: { } cells } ? fields.S16(celsius.High * 10).S16(celsius.Low * 10).U16(cells.High * 1000).U16(cells.Low * 1000).Frame(0x370) : null;

    public static CanFrame? ExtremePlaces(in BankPicture bank, Dialect _, Fields fields) =>
        bank is { Celsius: { } celsius, CellVolts: { } cells } ? fields.U16(celsius.HighAt).U16(celsius.LowAt).U16(cells.HighAt).U16(cells.LowAt).Frame(0x371) : null;

    public static CanFrame? ModuleCounts(in BankPicture bank, Dialect _, Fields fields) =>
        fields.U16(bank.Batteries - bank.Missing).U16(bank.BlockingCharge).U16(bank.BlockingDischarge).U16(bank.Missing).Frame(0x372);

    public static CanFrame? CellsAndKelvin(in BankPicture bank, Dialect _, Fields fields) => bank is { Celsius: { } celsius, CellVolts: { } cells }
        ? fields.U16(cells.Low * 1000).U16(cells.High * 1000).U16(Fields.Down(celsius.Low + ZeroCelsiusInKelvin)).U16(Fields.Down(celsius.High + ZeroCelsiusInKelvin)).Frame(0x373)
        : null;

    public static CanFrame? InstalledCapacity(in BankPicture bank, Dialect _, Fields fields) => bank.CapacityAh is { } capacity ? fields.U16(capacity).Raw(0, 6).Frame(0x379) : null;

    public static int PermissionBits(in BankPicture bank) => (bank.MayCharge ? 0x80 : 0) | (bank.MayDischarge ? 0x40 : 0);

    private static Fields FlagWords(in BankPicture bank, Fields fields) => fields
        .U16(Flags(bank.Alarms, None, HighVoltage, LowVoltage, Hot, Cold, None, None, DischargeCurrent, ChargeCurrent, None, None, Trouble.System))
        .U16(Flags(bank.Warnings, None, HighVoltage, LowVoltage, Hot, Cold, None, None, DischargeCurrent, ChargeCurrent, None, None, Communication));

    private static long Pairs(Trouble standing)
    {
        const int Items = 13;
        int bits = Flags(standing, Any, HighVoltage, LowVoltage, DischargeHot, DischargeCold, ChargeHot, ChargeCold, DischargeCurrent, ChargeCurrent, Contactor, None, Other | Communication, CellSpread);
        long pairs = 0;
        for (int item = 0; item < Items; item++)
        {
            pairs |= (((bits >> item) & 1) != 0 ? 1L : 2L) << (2 * item);
        }

        return pairs;
    }
}
