using Bci.Simulation.Batteries;
using Bci.Simulation.Plant;

namespace Bci.Host.Simulator;

/// <summary>What is simulated.</summary>
internal sealed record SimulationOptions(
    int Series,
    int Parallel,
    BatteryKind Batteries,
    double SocPercent,
    double Celsius,
    double LoadAmperes,
    double ChargerAmperes)
{
    public const int MaxStrings = 25;
    public const string PlainProfile = "cia418";

    public static readonly SimulationOptions Usual = new(4, 2, new BatteryKind(), 80, 20, LoadAmperes: 10, ChargerAmperes: 40);

    /// <summary>How many string BCIs there are, each with the whole layout. Zero is no cascade.</summary>
    public int Strings { get; init; }

    /// <summary>Every battery has the factory's node id, and is not plugged in yet.</summary>
    public bool IsFromFactory { get; init; }

    /// <summary>String by string. Null is those that the make advises.</summary>
    public IReadOnlyList<int>? NodeIds { get; init; }

    /// <summary>Of the controller that the charger follows.</summary>
    public int SlaveNodeId { get; init; } = 1;

    /// <summary>See <see cref="FileWiring.LinksContacts"/>.</summary>
    public bool LinksContacts { get; init; }

    /// <summary>Of each one's bus and folder.</summary>
    public IEnumerable<string> StringNames => Enumerable.Range(1, Strings).Select(number => $"string{number}");

    public static string[] ProfileNames(IEnumerable<Brand> brands) =>
        [Brand.SuperB.ProfileName, PlainProfile, .. brands.Except([Brand.SuperB]).Select(brand => brand.ProfileName)];

    public static BatteryKind KindOf(string? profile, PdoSupport pdos)
    {
        Brand brand = Brand.All.FirstOrDefault(brand => brand.ProfileName == profile) ?? Brand.SuperB;
        return brand == Brand.SuperB ? new BatteryKind(pdos, IsPlainCia418: profile == PlainProfile) : BatteryKind.Of(brand);
    }

    /// <summary>What is not given is the usual layout, as far as the make can have it.</summary>
    public SimulationOptions WithLayout(int? series, int? parallel) =>
        this with
        {
            Series = series ?? (Batteries.Brand == Brand.SuperB ? Usual.Series : 1),
            Parallel = parallel ?? Math.Min(Usual.Parallel, Batteries.Brand.MaxBatteries),
        };

    /// <summary>Why this cannot be simulated, or null.</summary>
    /// <param name="prefix">What stands before the name of an option.</param>
    public string? WhyNot(string prefix)
    {
        if (Series * Parallel > Batteries.Brand.MaxBatteries)
        {
            return $"{prefix}series × {prefix}parallel must be at most {Batteries.Brand.MaxBatteries}, for one bus.";
        }

        if (Batteries.Brand != Brand.SuperB && (Series > 1 || Strings > 0 || IsFromFactory))
        {
            return $"{prefix}profile {Batteries.ProfileName} is simulated only in parallel, "
                + $"without {prefix}strings or {prefix}factory.";
        }

        return IsFromFactory && Strings > 0 ? $"{prefix}factory works only without {prefix}strings." : null;
    }

    /// <summary>Gives a new bank its charge, its temperature and its load.</summary>
    public void Prepare(SimulatedBank bank)
    {
        bank.Circuit.LoadAmperes = LoadAmperes;
        foreach (LfpBattery cells in bank.Models.Select(battery => battery.Cells))
        {
            cells.Soc = SocPercent / 100;
            cells.Celsius = Celsius;
            cells.AmbientCelsius = Celsius;
        }
    }
}
