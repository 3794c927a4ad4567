using Bci.Core.Configuration;
using Bci.Core.Quantities;
using Bci.Tests.Seeded;

namespace Bci.Tests.Oracles;

/// <summary>
/// Rule 10 for what is offered: no voltage that the bank cannot have, and to an inverter no more than the batteries ask.
/// </summary>
internal sealed class OfferOracle : Oracle
{
    private const double MaxCellVolts = 4.9;

    private double _unwantedSeconds;

    public OfferOracle(Site site)
        : base(site) => site.Ticked += Tick;

    private void Tick(double seconds)
    {
        double cells = Site.Setup.Options.Series * Site.Batteries[0].Cells.CellCount;
        bool isOtherModel = Site.Settings.Stored.ContainsKey(SettingTable.NominalVoltage);
        Require(
            10,
            !(Site.Published.ChargeVolts > cells * MaxCellVolts) || isOtherModel || !Site.Circuit.IsConnected,
            $"the charger is offered {Site.Published.ChargeVolts} V");

        // While it heats from the charger, an inverter gets what a charger would. Few serial packs have a request.
        bool isStrict =
            Site.Setup.Options.SlaveModule is not null
            && !Site.Settings.Is(SettingTable.HeaterStrategy, "on_charger");
        bool isUnwanted = Site.Batteries.Any(battery =>
            battery is { Kind.Brand.Baud: null, Bms.RequestAmperes: 0 }
            && Site.IsInTouch(battery)
            && (battery.Cells.Blocked & Flow.Charge) == 0);
        _unwantedSeconds = isStrict && isUnwanted && Site.IsControllerAwake ? _unwantedSeconds + seconds : 0;
        Require(
            10,
            _unwantedSeconds < 3 || Site.Published.ChargeAmperes == 0,
            $"an inverter is allowed {Site.Published.ChargeAmperes} A for a battery that asks for none");
    }
}
