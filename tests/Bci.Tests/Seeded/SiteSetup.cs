using Bci.Core.Wiring;
using Bci.Gateway.Setup;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;

namespace Bci.Tests.Seeded;

/// <summary>A random installation: any protocol, size, wiring and charger, and now and then a wrong layout.</summary>
internal sealed class SiteSetup
{
    public const int PlcNodeId = 50;

    private static readonly Brand[] RackBrands = [.. Brand.All.Except([Brand.SuperB, Brand.Cegasa, Brand.Varta])];

    public SiteSetup(int seed)
    {
        var random = new Random(~seed);
        Brand brand = random.Chance(0.6) ? Brand.SuperB : random.Pick([Brand.Varta, Brand.Varta, Brand.Varta, .. RackBrands]);
        BatteryKind kind = brand == Brand.SuperB ? DrawCanOpenKind(random) : BatteryKind.Of(brand);
        (int series, int parallel) = DrawLayout(random, brand);
        Line[] lines = [.. Enum.GetValues<Line>().Where(line => random.Chance(line == Line.BusVoltage ? 0.6 : 0.5))];
        bool usesIoModule = brand == Brand.SuperB && series * parallel <= 12 && random.Chance(0.12);
        bool hasInverter = !kind.IsPlainCia418 && random.Chance(0.3);
        Options = new RigOptions
        {
            Series = series,
            Parallel = parallel,
            Batteries = kind,
            Groups = RackBrands.Contains(brand) && random.Chance(0.35) ? DrawGroups(random, brand) : [],
            Profile = kind.IsPlainCia418 && random.Chance(0.5) ? BuiltInProfiles.Find("super-b") : null,
            Lines = lines,
            UsesIoModule = usesIoModule,
            HasDeadMan = lines.Contains(Line.Watchdog) && !usesIoModule && random.Chance(0.6),
            ListsBatteries = random.Chance(0.85),
            MasterNodeId = brand.ControllerNodeId,
            Baud = brand.Baud,
            SlaveModule = hasInverter
                ? random.Pick([.. ModuleKind.OnCan.Where(module => module.Name is "deye" or "victron")])
                : null,
            Start = TimeSpan.FromMilliseconds(random.Pick([20_000, int.MaxValue - 60_000L, uint.MaxValue - 60_000L])),
        };
        HasWrongLayout = series is 2 or 4 && lines.Contains(Line.BusVoltage) && random.Chance(0.1);
        Settings = [.. DrawSettings(random)];
        Soc = random.Pick([0.8, 0.8, 0.5, 0.205, 0.99]);
        RequestAmperes = random.Pick([2, 5, 15]);
        Chargers = random.Next();
    }

    public RigOptions Options { get; }

    public (string Key, double Value)[] Settings { get; }

    /// <summary>Whether the configuration has half as many in series as the wiring.</summary>
    public bool HasWrongLayout { get; }

    public double Soc { get; }

    public double RequestAmperes { get; }

    /// <summary>The seed of the charger's habits.</summary>
    public int Chargers { get; }

    /// <summary>With the packs of the groups.</summary>
    public int Parallel => Options.Parallel + Options.Groups.Sum(group => group.Ids.Length);

    public bool IsLarge => Options.Series * Options.Parallel > 30;

    public bool SuitsHealthyRun => !HasWrongLayout && Soc is > 0.3 and < 0.9;

    public override string ToString()
    {
        BatteryKind kind = Options.Batteries;
        string readAs = Options.Profile is { } other ? $" as {other.Name}" : "";
        string batteries = $"{Options.Series}S{Options.Parallel}P {kind.ProfileName}{readAs} at {Soc:P0}, PDOs {kind.Pdos}";
        string wiring = $"{string.Join(' ', Options.Lines)}{(Options.UsesIoModule ? " on a module" : "")}";
        string settings = string.Join(", ", Settings.Select(setting => $"{setting.Key} = {setting.Value}"));
        batteries += string.Concat(Options.Groups.Select(group => $", {group.Ids.Length} of {group.Kind.ProfileName}"));
        return $"{batteries}, {Options.SlaveModule?.Name ?? "CANopen charger"}; {wiring}; {settings}";
    }

    private static BatteryKind DrawCanOpenKind(Random random) =>
        new(
            random.Pick([PdoSupport.None, .. Enum.GetValues<PdoSupport>()]),
            IsPlainCia418: random.Chance(0.1),
            HasOptionalObjects: random.Chance(0.8),
            SendsEmergencies: random.Chance(0.7));

    private static RigGroup[] DrawGroups(Random random, Brand first) =>
        [
            .. from position in Enumerable.Range(0, random.Next(1, 3))
            let brand = random.Pick([.. RackBrands.Where(other => other.Cells == first.Cells)])
            select RigGroup.Numbered(position, brand, Math.Min(brand.MaxBatteries, random.Next(1, 3))),
        ];

    private static (int Series, int Parallel) DrawLayout(Random random, Brand brand)
    {
        if (brand != Brand.SuperB)
        {
            return (1, Math.Min(brand.MaxBatteries, random.Next(1, 5)));
        }

        return random.Chance(0.04) ? random.Pick([(4, 10), (4, 25), (2, 56), (2, 63)]) : (random.Next(1, 5), random.Next(1, 4));
    }

    private IEnumerable<(string, double)> DrawSettings(Random random)
    {
        yield return Switch("control.auto_on", 0.6);
        yield return Switch("control.reconnect", 0.7);
        yield return Switch("soc_switch_off.enabled", 0.4);
        yield return Switch("bank.power", Options.Lines.Contains(Line.BusVoltage) ? 0.3 : 0);
        yield return Switch("protection.discharge_overtemperature.latch", 0.5);
        yield return Switch("plc.on_loss", 0.6);
        yield return ("plc.node_id", PlcNodeId);
        yield return ("heater.strategy", Options.Batteries.IsPlainCia418 ? random.Pick([0, 2]) : random.Pick([0, 0, 1, 1, 2]));
        yield return ("charge.ramp_ma_per_s", random.Pick([500, 500, 3000]));
        if (Options.Batteries.Brand == Brand.SuperB)
        {
            yield return ("bank.missing_after_s", random.Pick([3, 3, 3, 6]));
        }
        else if (Parallel > 1 && random.Chance(0.5))
        {
            yield return ("bank.minimum_batteries", random.Next(1, Parallel));
        }

        if (Options.Batteries.Brand == Brand.Varta)
        {
            yield return ("battery.nominal_v", 51.8);
        }

        if (HasWrongLayout)
        {
            yield return ("bank.series", Options.Series / 2);
            yield return ("bank.parallel", Options.Parallel * 2);
        }

        (string, double) Switch(string key, double chance) => (key, random.Chance(chance) ? 1 : 0);
    }
}
