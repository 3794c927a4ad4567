using static Bci.Gateway.BankPicture;
using static Bci.Gateway.Trouble;

namespace Bci.Gateway;

/// <summary>Growatt's low-voltage frames, which are big-endian.</summary>
internal static class GrowattFrames
{
    public static readonly FrameMaker[] All = [ChargeLimits, Troubles, Measurements, Capacities, Cells, Maker];

    /// <summary>Bits 0 and 1 are 1 idle, 2 charging, 3 discharging. The inverter goes by bits 5 and 6 for what it may do.</summary>
    public static int StatusWord(in BankPicture bank) => (bank.Amperes switch { > 0.5 => 2, < -0.5 => 3, _ => 1 })
        | (bank.Alarms != None ? 0x04 : 0) | (bank.MayDischarge ? 0x20 : 0) | (bank.MayCharge ? 0x40 : 0) | (bank.IsConnected ? 0 : 0x80) | (bank.Batteries > 1 ? 0x100 : 0);

    /// <summary>In 10 mAh. A bank that is too large keeps the ratio of the two.</summary>
    public static (double Remaining, double Full)? Capacity(in BankPicture bank) =>
        bank is { FullAh: { } ampereHours, Soc: { } soc } && Math.Min(ampereHours * 100, ushort.MaxValue - 1) is var full ? (full * soc / 100, full) : null;

    private static CanFrame? ChargeLimits(in BankPicture bank, Dialect _, Fields fields) =>
        fields.U16(Fields.Down(bank.ChargeVolts * 10)).S16(bank.ChargeAmperes * 10).S16(bank.DischargeAmperes * 10).U16(StatusWord(bank)).Frame(0x311);

    private static CanFrame? Troubles(in BankPicture bank, Dialect _, Fields fields) => fields
        .U8(Flags(bank.Alarms, Contactor, PackLow, PackHigh, CellLow, CellHigh, None, ChargeCurrent, DischargeCurrent))
        .U8(Flags(bank.Alarms, None, None, CellSpread, Other | Communication, ChargeCold, DischargeCold, ChargeHot, DischargeHot))
        .U8(Flags(bank.Warnings, None, PackLow, PackHigh, CellLow, CellHigh, None, ChargeCurrent, DischargeCurrent))
        .U8(Flags(bank.Warnings, Communication, None, CellSpread, None, ChargeCold, DischargeCold, ChargeHot, DischargeHot))
        .U8(bank.Batteries).Raw(0, 3).Frame(0x312);

    private static CanFrame? Measurements(in BankPicture bank, Dialect _, Fields fields) => bank is { Volts: { } volts, Amperes: { } amperes, Celsius: { } celsius, Soc: { } soc }
        ? fields.S16(volts * 100).S16(amperes * 10).S16(celsius.High * 10).U8(Fields.Down(soc)).U8(bank.HealthOrNew).Frame(0x313)
        : null;

    private static CanFrame? Capacities(in BankPicture bank, Dialect _, Fields fields) =>
        Capacity(bank) is var (remaining, full) ? fields.U16(remaining).U16(full).U16((bank.CellVolts?.High - bank.CellVolts?.Low) * 1000 ?? 0).U16(bank.Cycles ?? 0).Frame(0x314) : null;

    private static CanFrame? Cells(in BankPicture bank, Dialect _, Fields fields) => bank.CellVolts is { } cells
        ? fields.U8(FamilyFrames.PermissionBits(bank)).U16(cells.High * 1000).U16(cells.Low * 1000).U8(cells.HighAt).U8(cells.LowAt).U8(0).Frame(0x319)
        : fields.U8(FamilyFrames.PermissionBits(bank)).Raw(0, 7).Frame(0x319);

    private static CanFrame? Maker(in BankPicture _, Dialect dialect, Fields fields) => fields.Text(dialect.Maker, 2).U8(1).U8(dialect.Firmware.Major).Raw(0, 4).Frame(0x320);
}
