using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Text;
using Bci.Gateway.Control;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Watching;

/// <summary>What a replayed controller ends with.</summary>
internal static class LastValues
{
    /// <summary>With the last value that each has given, however old or alone.</summary>
    public static BatteryReport[] OfBatteries(Controller controller)
    {
        var snapshot = new Snapshot();
        snapshot.CopyFrom(controller);
        Settings settings = controller.Supervisor.Settings;
        int series = controller.Installation.Mode == Mode.Controller ? 1 : (int)settings[SettingTable.Series];
        IEnumerable<Battery> batteries = controller.Buses.Drivers.Select(driver => driver.Battery);
        return [.. batteries.Select((battery, i) => Of(battery, (i / series) + 1, controller, snapshot))];
    }

    public static Dictionary<string, string> OfSettings(Settings settings) =>
        settings.File.Keys.Where(settings.IsUsersChoice).ToDictionary(each => each.Key, each => each.Format(settings[each]));

    private static BatteryReport Of(Battery battery, int inString, Controller controller, Snapshot snapshot)
    {
        var fresh = new BatteryValues(battery, controller.Supervisor.Settings, controller.Now);
        string? label = controller.Installation.Names.LabelOf(battery.NodeId);
        double? usual = battery.Temperature.Last?.Celsius;
        double?[] lows = [usual, battery.CellTemperatureMin.Last?.Celsius];
        double?[] highs = [usual, battery.CellTemperatureMax.Last?.Celsius];
        return new BatteryReport(
            battery.NodeId,
            fresh.IsPresent,
            Numbers.Round(battery.Voltage.Last?.Volts),
            battery.Current.Last?.Amperes,
            battery.Soc.Last?.Percent,
            lows.Min(),
            highs.Max(),
            battery.CellVoltageMin.Last?.Volts,
            battery.CellVoltageMax.Last?.Volts,
            battery.ChargeRequest.Last?.Amperes,
            inString,
            battery.SerialNumber,
            battery.SendsPdos,
            battery.HealthPercent.Last,
            label,
            BatteryReport.FlagsOf(fresh, snapshot),
            battery.AlarmBits.Last,
            battery.WarningBits.Last);
    }
}
