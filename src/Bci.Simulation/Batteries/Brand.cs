using Bci.Simulation.Bus;
using Bci.Simulation.Time;

namespace Bci.Simulation.Batteries;

/// <summary>Where one simulated battery goes.</summary>
/// <param name="Clock">The simulation's.</param>
/// <param name="Bus">What it is plugged into.</param>
/// <param name="NodeId">Its place in the bank.</param>
/// <param name="Kind">What it is.</param>
/// <param name="System">All the batteries of the bank, once they are there.</param>
internal sealed record BatterySlot(
    VirtualClock Clock,
    SimulatedBus Bus,
    int NodeId,
    BatteryKind Kind,
    Func<IReadOnlyList<BatteryModel>> System)
{
    /// <summary>For a battery that is new, and not plugged in yet.</summary>
    public int? FactoryNodeId { get; init; }
}

/// <summary>A simulated make. Each declares itself beside its model.</summary>
internal sealed partial class Brand
{
    // The files' initializers run in no fixed order, so the list is made by whichever comes first.
    private static List<Brand>? _declared;

    /// <summary>For a make that has no built-in profile, and is not among <see cref="All"/>.</summary>
    public Brand(Func<BatterySlot, BatteryModel> create) => Create = create;

    private Brand(string profileName, Func<BatterySlot, BatteryModel> create)
        : this(create)
    {
        ProfileName = profileName;
        _declared ??= [];
        _declared.Add(this);
    }

    public static IEnumerable<Brand> All => _declared!.OrderBy(brand => brand.ProfileName);

    public string ProfileName { get; } = "";

    public Func<BatterySlot, BatteryModel> Create { get; }

    /// <summary>In series, within one battery.</summary>
    public required int Cells { get; init; }

    /// <summary>Whether its batteries tell their lowest and highest cell.</summary>
    public bool TellsCells { get; init; } = true;

    /// <summary>On one bus.</summary>
    public required int MaxBatteries { get; init; }

    /// <summary>The batteries' ids, for so many in series and in parallel.</summary>
    public required Func<int, int, IEnumerable<int>> NodeIds { get; init; }

    /// <summary>Null on CAN.</summary>
    public int? Baud { get; init; }

    /// <summary>One that the make leaves free for the controller.</summary>
    public int ControllerNodeId { get; init; } = 1;

    /// <summary>Whether the demo can run it, which needs a profile that is complete.</summary>
    public bool SuitsDemo { get; init; }

    /// <summary>The settings that its owner would have to give, by their keys.</summary>
    public IReadOnlyDictionary<string, double> DataSheet { get; init; } = new Dictionary<string, double>();

    public override string ToString() => ProfileName;
}
