using static Bci.Gateway.BankPicture;
using static Bci.Gateway.Register16;
using static Bci.Gateway.Trouble;

namespace Bci.Gateway;

internal static class GrowattRegisters
{
    public static int? Read(in BankPicture bank, int register) => register switch
    {
        0x13 => GrowattFrames.StatusWord(bank),
        0x14 => Flags(bank.Alarms, DischargeCurrent, None, HighVoltage, LowVoltage, DischargeHot, ChargeHot, DischargeCold, ChargeCold, Contactor, Other | Communication, CellSpread, ChargeCurrent),
        0x15 => Limit(bank.Soc),
        0x16 => Unsigned(bank.Volts * 100),
        0x17 => Signed(bank.Amperes * 100),
        0x18 => Signed(bank.Celsius?.Middle),
        0x19 => Limit(bank.ChargeAmperes * 100),
        0x1A => Unsigned(GrowattFrames.Capacity(bank)?.Remaining),
        0x1B => Unsigned(GrowattFrames.Capacity(bank)?.Full),
        0x1D => Unsigned((bank.CellVolts?.High - bank.CellVolts?.Low) * 1000 ?? 0),
        0x1E => Unsigned(bank.Cycles ?? 0),
        0x20 => Unsigned(bank.HealthOrNew),
        0x21 => Unsigned(Fields.Down(bank.ChargeVolts * 100)),
        0x22 => Flags(bank.Warnings, CellHigh, CellLow, PackHigh, PackLow, DischargeCurrent, ChargeCurrent, DischargeHot, DischargeCold, ChargeHot, ChargeCold),
        0x23 => Limit(bank.DischargeAmperes * 100),
        0x25 or 0x26 => Cell(bank, register - 0x25),
        0x27 => bank.CellVolts?.HighAt ?? 0,
        0x28 => bank.CellVolts?.LowAt ?? 0,
        >= 0x71 and <= 0x80 => Cell(bank, register - 0x71),
        _ => 0,
    };
}

/// <summary>The map of PACE's BMS, which SRNE inverters read.</summary>
internal static class SrneRegisters
{
    public static int? Read(in BankPicture bank, int register) => register switch
    {
        0 => Signed(bank.Amperes * 100),
        1 => Unsigned(bank.Volts * 100),
        2 => Limit(bank.Soc),
        3 => Unsigned(bank.HealthOrNew),
        4 => Unsigned(GrowattFrames.Capacity(bank)?.Remaining),
        5 => Unsigned(GrowattFrames.Capacity(bank)?.Full),
        6 => Unsigned(bank.CapacityAh * 100),
        7 => Unsigned(bank.Cycles ?? 0),
        9 => Levels(bank.Warnings) | ((bank.Warnings & LowSoc) != 0 ? 1 << 15 : 0),
        10 => Levels(bank.Alarms),
        11 => Flags(bank.Alarms, None, None, None, None, CellSpread, Other | Communication | Contactor)
            | (bank.Amperes switch { > 0.5 => 1 << 8, < -0.5 => 1 << 9, _ => 0 }) | (bank.MayCharge ? 1 << 10 : 0) | (bank.MayDischarge ? 1 << 11 : 0),
        >= 15 and <= 30 => Cell(bank, register - 15),
        >= 31 and <= 36 => Signed((register % 2 == 1 ? bank.Celsius?.High : bank.Celsius?.Low) * 10),
        37 => Limit(bank.ChargeVolts * 10),
        38 => Limit(bank.ChargeAmperes * 10),
        39 => Limit(bank.DischargeAmperes * 10),
        _ => 0,
    };

    private static int Levels(Trouble standing) =>
        Flags(standing, CellHigh, CellLow, PackHigh, PackLow, ChargeCurrent, DischargeCurrent, None, None, ChargeHot, DischargeHot, ChargeCold, DischargeCold);
}

internal static class Register16
{
    public static int? Unsigned(double? value) => value is { } known ? (int)Fields.Fit(known, 0, ushort.MaxValue - 1) : null;

    public static int? Signed(double? value) => value is { } known ? (int)Fields.Fit(known, -short.MaxValue, short.MaxValue) : null;

    /// <summary>Rounded down, and small enough for whoever reads it as signed.</summary>
    public static int? Limit(double? value) => value is { } known ? Signed(Math.Min(Fields.Down(known), 32_700)) : null;

    /// <summary>A bank has more cells than these maps. They get its highest and its lowest by turns.</summary>
    public static int? Cell(in BankPicture bank, int index) => Unsigned((index % 2 == 0 ? bank.CellVolts?.High : bank.CellVolts?.Low) * 1000 ?? 0);
}
