using Bci.Core.Banks;
using Bci.Core.Charging;
using Bci.Core.Configuration;
using Bci.Core.Text;
using Bci.Gateway.Control;

namespace Bci.Host.Interfaces.Reports;

internal sealed record BankReport(
    double? VoltageV,
    double? CurrentA,
    double? SocPercent,
    double? TemperatureMinC,
    double? TemperatureMaxC,
    double ChargeLimitA,
    double DischargeLimitA,
    double ChargeLimitV,
    double DischargeLimitV,
    double? CellVoltageMinV,
    double? CellVoltageMaxV,
    double? CapacityAh,
    double? BusVoltageV,
    int Series,
    int Parallel,
    double? PowerW,
    long? HealthPercent,
    long? TimeToGoS,
    long? TimeToFullS,
    string? Name)
{
    public static BankReport Of(Snapshot snapshot, string? name)
    {
        BankValues bank = snapshot.Bank;
        Limits limits = snapshot.Limits;
        double? amperes = bank.Current?.Amperes;
        return new(
            Numbers.Round(bank.Voltage?.Volts),
            Numbers.Round(bank.Current?.Amperes),
            Numbers.Round(bank.Soc?.Percent),
            bank.TemperatureMin?.Celsius,
            bank.TemperatureMax?.Celsius,
            Math.Round(limits.BatteryCharge.Amperes, 3),
            Math.Round(limits.Discharge.Amperes, 3),
            Math.Round(limits.ChargeVoltage.Volts, 3),
            Math.Round(limits.DischargeVoltage.Volts, 3),
            bank.CellVoltageMin?.Volts,
            bank.CellVoltageMax?.Volts,
            bank.Capacity?.AmpereHours,
            Numbers.Round(snapshot.BusVoltage?.Volts),
            (int)snapshot.Settings[SettingTable.Series],
            (int)snapshot.Settings[SettingTable.Parallel],
            (long?)(bank.Voltage?.Volts * amperes),
            bank.HealthPercent,
            Runtime.SecondsToGo(bank, snapshot.Settings),
            Runtime.SecondsToFull(bank),
            name);
    }
}
