using Bci.Gateway.Profiles;

namespace Bci.Gateway.Serving;

/// <summary>How a controller reads a string BCI: as a battery, with a profile made of our own objects.</summary>
internal static class StringProfile
{
    /// <summary>The defaults stay those of the batteries in the strings.</summary>
    public static BatteryProfile Over(BatteryProfile batteries)
    {
        ProfileObject[] objects =
        [
            Object(Quantity.Voltage, 0x6060_00, 1024),
            Object(Quantity.Alarms, 0x3311_02),
            Object(Quantity.StringStatus, 0x3311_01),
            Object(Quantity.ChargeRequest, 0x3311_03, 1000),
            Object(Quantity.Current, 0x2010_00, 1000) with
            {
                IsOptional = !batteries.Needs(Quantity.Current),
            },
            Object(Quantity.Soc, 0x6081_00),
            Object(Quantity.DischargeLimit, 0x5021_01, -1000) with
            {
                BelongsInPdo = true,
            },
            Object(Quantity.CellTemperatureMin, 0x2023_01, 10) with
            {
                BelongsInPdo = true,
            },
            Object(Quantity.HarmlessFlow, 0x3311_04) with
            {
                BelongsInPdo = true,
            },
            Object(Quantity.CellTemperatureMax, 0x2023_02, 10),
            Object(Quantity.Capacity, 0x6020_02),
            Object(Quantity.MaxChargeCurrent, 0x6020_03),
            Object(Quantity.CellCount, 0x6020_04),
            Object(Quantity.Chemistry, 0x6020_01),
            Object(Quantity.ChargeVoltage, 0x2060_00, 1024),
            Object(Quantity.CellVoltageMin, 0x2022_01, 1000),
            Object(Quantity.CellVoltageMax, 0x2022_02, 1000),
            Object(Quantity.Cycles, 0x2014_00),
        ];
        ProfileObject[] measured =
        [
            .. objects.Where(source => source.Quantity != Quantity.Current || batteries.MeasuresCurrent),
        ];
        return new BatteryProfile("string", DeviceType: 0x01A2, VendorIds: [], measured, batteries.Defaults)
        {
            Registers = new Dictionary<Quantity, FlagRegister> { [Quantity.Alarms] = FlagRegister.Uniform([], FlagEffects.Open) },
        };
    }

    private static ProfileObject Object(Quantity quantity, int place, double perUnit = 1)
    {
        BankObject row = BankObjects.Rows.Single(row => row.Description.Address.SortKey == place);
        return new ProfileObject(
            quantity,
            row.Description.Address,
            row.Description.Type,
            perUnit,
            row.Description.IsPdoMappable ? row.NoValueCode : null);
    }
}
