using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Simulation.Plant;
using static Bci.Simulation.Changes.PlantField;

namespace Bci.Simulation.Changes;

internal enum ContactorFault
{
    Ok,
    Welded,
    StuckOpen,
}

/// <summary>What can be done to the contactors, the DC bus and the charger.</summary>
internal static class CircuitFields
{
    private const double ShortCircuitSiemens = 100;

    // begin table
    public static readonly PlantField[] All =
    [
        Contact(Line.MainHigh, switches => switches.MainHigh),
        Contact(Line.MainLow, switches => switches.MainLow),
        Contact(Line.Precharge, switches => switches.Precharge),
        Number("load_a", 0, 100_000, "A load that runs only on a connected bank, as an inverter does.", (it, amperes) => it.Circuit.LoadAmperes = amperes).As(Severity.Everyday),
        Optional("bus_load_ohm", 0.001, 1e6, "A load that is always on the DC bus, and so holds pre-charge down.", (it, ohms) => it.Circuit.LoadSiemens = 1 / ohms ?? 0),
        Switch("bus_shorted", "A load of 0.01 ohm is on the DC bus.", (it, isOn) => it.Circuit.LoadSiemens = isOn ? ShortCircuitSiemens : 0),
        Optional("bus_supply_v", 0, 2000, "Something holds the open DC bus at this voltage, as a charger can.", (it, volts) => it.Circuit.ExternalVolts = volts),
        Switch("charger", "False takes the charger's supply away.", (it, isOn) => it.Charger.IsPowered = isOn).OfCharger(),
        Number("charger_max_a", 0, 10_000, "The most that the charger can give.", (it, amperes) => it.Charger.MaxAmperes = amperes).OfCharger(),
        Number("charger_delay_s", 0, 60, "The charger hears of each request this late.", (it, seconds) => it.Charger.DeadTime = TimeSpan.FromSeconds(seconds)).OfCharger(),
        Number("charger_time_constant_s", 0.01, 60, "How slowly the charger follows a request, 1 at first.", (it, seconds) => it.Charger.TimeConstant = TimeSpan.FromSeconds(seconds)).OfCharger(),
        Number("charger_gain", 0, 10, "With 1.05, the charger gives 5 % more than is asked.", (it, gain) => it.Charger.Gain = gain).OfCharger().As(Severity.Fault),
        Optional("charger_fixed_a", 0, 100_000, "The charger gives this whatever it is asked, up to charger_max_a.", (it, amperes) => it.Charger.FixedAmperes = amperes).OfCharger().As(Severity.Fault),
    ];
    // end table

    private static PlantField OfCharger(this PlantField field) =>
        field.As(Severity.Everyday).Needs(it => it.Circuit.Charger is not null, "there is no charger");

    private static PlantField Contact(Line line, Func<Switches, Contactor> find)
    {
        const string Help = "Welded does not open once it has closed. Stuck open does not close.";
        return Choice<ContactorFault>(Names.SnakeCase(line), Help, Apply)
            .Needs(it => it.Section.Lines?.IsWired(line) == true, "that contactor is not wired");

        void Apply(Target target, ContactorFault fault)
        {
            Contactor contactor = find(target.Section.Switches);
            contactor.Welds = fault == ContactorFault.Welded;
            contactor.IsStuckOpen = fault == ContactorFault.StuckOpen;
        }
    }
}
