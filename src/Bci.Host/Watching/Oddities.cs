using Bci.CanOpen;
using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Gateway.Control;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols;

namespace Bci.Host.Watching;

/// <summary>What a profile has expected of a battery in vain, and what looks wrong in the values that it has read.</summary>
internal static class Oddities
{
    /// <summary>For values that were not measured at the same moment.</summary>
    private const double SumTolerance = 0.02;

    private const double MinSocChangePercent = 2;
    private const double MinAmpereHours = 0.05;

    public static BatteryFindings Of(Controller controller, int nodeId, SeenValues seen)
    {
        BatteryProfile profile = controller.Installation.Profile;
        IBatteryDriver driver = controller.Master.Batteries.Driver(nodeId)!;
        IEnumerable<string> notFound = profile
            .Objects.Where(source => !seen.Has(nodeId, source.Quantity) && controller.Master.Protocol.HasPlaces)
            .Select(source => $"{source.Quantity.Name}, at {PlaceOf(source, nodeId, controller.Master.Protocol)}");
        string?[] wrong =
        [
            CheckCells(driver),
            CheckTrend(seen.TrendOf(nodeId)),
            CheckNominal(driver.Battery, controller.Supervisor.Settings),
            .. CheckRanges(profile, nodeId, seen),
            seen.Guessed.Contains(nodeId) ? "The PDO set-up was not heard, so the mapping is a guess." : null,
        ];
        return new BatteryFindings(nodeId, [.. notFound], [.. wrong.OfType<string>()]);
    }

    private static string PlaceOf(ProfileObject source, int nodeId, BatteryProtocol protocol) =>
        source.InFrame is { } field
            ? $"frame 0x{field.Id.RawIdOf(nodeId) & CanFrame.MaxExtendedId:X3} byte {field.FirstByte}"
            : protocol.IsOnCan ? $"{source.Address}" : $"register {source.Address.Index}";

    private static string? CheckCells(IBatteryDriver driver)
    {
        Battery battery = driver.Battery;
        if ((battery.Voltage.Last?.Volts, battery.CellVoltageMin.Last?.Volts, battery.CellVoltageMax.Last?.Volts)
            is not ({ } volts, { } lowest, { } highest))
        {
            return null;
        }

        if (lowest > highest + SumTolerance)
        {
            return $"Its lowest cell, {lowest:0.000} V, is above its highest, {highest:0.000} V.";
        }

        // Without their number, any whole number of cells will do.
        int heard = (driver as MessageDriver)?.CellVolts.Count ?? 0;
        double count = battery.CellCount ?? (heard > 1 ? heard : Math.Max(1, Math.Round(2 * volts / (lowest + highest))));
        bool addsUp = volts >= count * lowest * (1 - SumTolerance) && volts <= count * highest * (1 + SumTolerance);
        return addsUp ? null : $"{count} cells of {lowest:0.000} to {highest:0.000} V do not add up to its {volts:0.00} V.";
    }

    private static string? CheckTrend(ChargeTrend trend)
    {
        double percent = trend.LastPercent - trend.FirstPercent ?? 0;
        bool isClear = Math.Abs(percent) >= MinSocChangePercent && Math.Abs(trend.AmpereHours) >= MinAmpereHours;
        return isClear && percent * trend.AmpereHours < 0
            ? $"Its current adds up to {trend.AmpereHours:+0.00;-0.00} Ah, but its state of charge has moved by "
                + $"{percent:+0.#;-0.#} points. The sign of the current may be wrong: it must be positive when charging."
            : null;
    }

    private static string? CheckNominal(Battery battery, Settings settings)
    {
        double nominal = settings[SettingTable.NominalVoltage];
        return battery.Voltage.Last?.Volts is { } volts && (volts < 0.6 * nominal || volts > 1.4 * nominal)
            ? $"Its {volts:0.00} V is far from the nominal {nominal} V. Check battery.nominal_v, and the scale of the voltage."
            : null;
    }

    private static IEnumerable<string> CheckRanges(BatteryProfile profile, int nodeId, SeenValues seen) =>
        from source in profile.Objects
        let value = seen.ValueOf(nodeId, source.Quantity)
        where source.Quantity != Quantity.Voltage && !ProfileFit.IsPossible(profile, source.Quantity, value, usersVolts: 0)
        select $"Its {source.Quantity.Name} of {value:0.###} cannot be true. Check the scale.";
}
