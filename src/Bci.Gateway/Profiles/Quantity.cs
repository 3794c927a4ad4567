using Bci.Core.Banks;
using Bci.Core.Text;

namespace Bci.Gateway.Profiles;

/// <summary>What a profile can say where to find. In snake case these are the keys of its [objects].</summary>
/// <remarks>The order is that of PDO packing. Voltage comes before alarms, which are judged by it.</remarks>
internal enum Quantity
{
    Voltage,
    Alarms,

    /// <summary>
    /// Of a string BCI only. It comes before the request, so that a string has left before it asks for nothing.
    /// </summary>
    StringStatus,
    ChargeRequest,
    Current,
    Temperature,
    Soc,
    AllowsCharging,

    /// <summary>Of a string BCI only.</summary>
    HarmlessFlow,
    ChargeLimit,
    Capacity,
    MaxChargeCurrent,
    CellCount,
    Chemistry,
    DischargeLimit,
    ChargeVoltage,
    Warnings,

    /// <summary>Object 0x1001, beside other alarm bits.</summary>
    ErrorRegister,
    CellVoltageMin,
    CellVoltageMax,
    CellTemperatureMin,
    CellTemperatureMax,
    Cycles,
    LifetimeCharge,
    Health,
    DischargeVoltage,

    /// <summary>Of the battery's own switches. No rule for cells goes by it.</summary>
    SwitchTemperature,

    // The first two can stand in for the state of charge. The others are registers of flags.
    RemainingCapacity,
    FullCapacity,
    Status,
    ChargeStatus,

    /// <summary>The first of a run of numbers, one for each further [[flags]] that can act on the bank.</summary>
    FurtherFlags,
}

internal static class Quantities
{
    public const int MaxFurtherFlags = 28;

    /// <summary>One more than the highest.</summary>
    public const int Count = (int)Quantity.FurtherFlags + MaxFurtherFlags;

    extension(Quantity quantity)
    {
        /// <summary>Without it, the battery is missing.</summary>
        public bool IsVital =>
            quantity is Quantity.Voltage or Quantity.Alarms or Quantity.StringStatus or Quantity.Current
                or >= Quantity.FurtherFlags;

        /// <summary>As a user sees it.</summary>
        public string Name =>
            quantity >= Quantity.FurtherFlags
                ? $"further_flags_{quantity - Quantity.FurtherFlags + 1}"
                : Names.SnakeCase(quantity);

        public bool IsFlags => quantity is Quantity.Alarms or Quantity.Warnings or Quantity.ErrorRegister or >= Quantity.Status;

        public bool IsOfStringOnly => quantity is Quantity.StringStatus or Quantity.HarmlessFlow;

        /// <summary>It is refreshed every second.</summary>
        public bool IsFast => quantity.IsVital || quantity == Quantity.ChargeRequest;

        /// <summary>No rule and no limit depends on it, so it is refreshed only as the bus load allows.</summary>
        public bool OnlyInforms =>
            quantity is Quantity.Chemistry or Quantity.Cycles or Quantity.LifetimeCharge or Quantity.Health
                or Quantity.SwitchTemperature;

        /// <summary>It hardly ever changes.</summary>
        public bool IsSteady =>
            quantity.OnlyInforms || quantity is Quantity.Capacity or Quantity.MaxChargeCurrent or Quantity.CellCount;

        public Measurements AsMeasurement =>
            quantity switch
            {
                Quantity.Voltage => Measurements.Voltage,
                Quantity.Current => Measurements.Current,
                Quantity.Temperature => Measurements.Temperature,
                Quantity.Soc => Measurements.Soc,
                Quantity.AllowsCharging => Measurements.AllowsCharging,
                Quantity.ChargeRequest => Measurements.ChargeRequest,
                Quantity.ChargeLimit => Measurements.ChargeLimit,
                Quantity.DischargeLimit => Measurements.DischargeLimit,
                Quantity.ChargeVoltage => Measurements.ChargeVoltage,
                Quantity.DischargeVoltage => Measurements.DischargeVoltage,
                Quantity.CellVoltageMin => Measurements.CellVoltageMin,
                Quantity.CellVoltageMax => Measurements.CellVoltageMax,
                Quantity.CellTemperatureMin => Measurements.CellTemperatureMin,
                Quantity.CellTemperatureMax => Measurements.CellTemperatureMax,
                Quantity.HarmlessFlow => Measurements.HarmlessFlow,
                _ => Measurements.None,
            };
    }
}
