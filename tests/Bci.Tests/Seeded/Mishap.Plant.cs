using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Simulation.Rigs;

namespace Bci.Tests.Seeded;

// What happens to contactors, lines, the DC bus and the charger.
internal sealed partial class Mishap
{
    private const double ShortCircuitCRate = 12;

    private double BankAh => site.Batteries[0].Cells.CapacityAh * site.Setup.Parallel;

    private double BankVolts => Math.Max(0, site.Circuit.BankVolts);

    private string[] MainContactors => Pick<string[]>([["main_high"], ["main_low"], ["main_high", "main_low"]]);

    public Action SetLoad() => site.IsShorted ? null : Once(() => site.Set("load_a", Math.Min(Value, BankAh)));

    public Action Weld() => MainContactors.Select(name => Between(name, "welded", "ok")).Aggregate((one, other) => one + other);

    public Action StickOpen() => Between(MainContactors[0], "stuck_open", "ok");

    public Action BreakLine()
    {
        string line = Names.SnakeCase(Pick(Rig.Installation.Lines).Line);
        return site.Set("broken_line", line) ? () => site.Set("mended_line", line) : null;
    }

    public Action Overwrite() =>
        Once(() =>
        {
            Line line = Pick([Line.MainHigh, Line.MainLow, Line.Precharge]);
            if (site.IsLocal(line) && site.IsControllerAwake)
            {
                site.JumpedAt = site.Now;
                site.Set(Value == 1 ? "stray_close" : "stray_open", Names.SnakeCase(line));
            }
        });

    public Action HoldSamples() => Once(() => site.Set("stale_samples_s", incident.Seconds));

    public Action FalsifyBusVoltage() => Between("false_bus_voltage_v", Value * BankVolts, false);

    public Action RebootModule() => Once(() => site.Set("io_module_reboot", true));

    public Action ShortOpenBus() =>
        Jump(isShorted => site.Set("bus_load_ohm", isShorted && !site.Circuit.MainHigh.IsEnergised ? 10 : false));

    /// <summary>The sensor shows the bank's voltage for 70 ms in every two seconds.</summary>
    public Action ShortOpenBusAndGlitch() =>
        ShortOpenBus()
        + Repeat(
            0.07,
            count => SetIfNew("false_bus_voltage_v", count % 28 == 27 ? BankVolts : false),
            mend: () => site.Set("false_bus_voltage_v", false));

    /// <summary>It draws its current only from a connected bank, so pre-charge cannot see it.</summary>
    public Action ShortCircuit()
    {
        if (site.IsShorted)
        {
            return null;
        }

        double flowingSeconds = 0;
        Short(isShorted: true);
        return Repeat(
            0.1,
            _ =>
            {
                flowingSeconds = site.Circuit.IsConnected ? flowingSeconds + 0.1 : 0;
                SetIfNew("flags", flowingSeconds >= Value ? 0x20 : 0, Battery);
            },
            mend: () => Short(isShorted: false));

        void Short(bool isShorted)
        {
            site.IsShorted = isShorted;
            site.Set("load_a", isShorted ? ShortCircuitCRate * BankAh : 0);
            site.Set("flags", 0, Battery);
        }
    }

    public Action UnpowerCharger() => Between("charger", false, true);

    public Action RaiseSun() =>
        Repeat(1, second => site.Set("charger_max_a", second * Value), mend: () => site.Set("charger_max_a", 1000));

    public Action Disobey() => Between("charger_fixed_a", (Value * BankAh) + site.Circuit.LoadAmperes, false);

    /// <summary>Bursts of 15 s, at −15 °C.</summary>
    public Action ChargeInBursts()
    {
        return Repeat(
            0.1,
            tenths =>
            {
                SetIfNew("charger", tenths / 10.0 % (15 + Value) < 15);
                SetIfNew("charger_fixed_a", (0.3 * BankAh) + site.Circuit.LoadAmperes);
                if (tenths % 50 == 0)
                {
                    site.Set("cell_temperature_c", -15);
                }
            },
            Mend);

        void Mend()
        {
            site.Set("charger", true);
            site.Set("charger_fixed_a", false);
        }
    }
}
