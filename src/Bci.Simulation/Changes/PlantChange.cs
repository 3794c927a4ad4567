namespace Bci.Simulation.Changes;

/// <summary>Fields that are set together: the body of a PATCH, or the set of a step.</summary>
/// <param name="Values">Each as <see cref="PlantField.Accept"/> gives it.</param>
internal sealed record PlantChange(IReadOnlyList<(PlantField Field, object Value)> Values)
{
    public static readonly IReadOnlyList<PlantField> Fields =
    [
        .. BatteryFields.All.Select(field => field with { IsOfBattery = true }),
        .. CircuitFields.All,
        .. WireFields.All,
        .. ControllerFields.All,
    ];

    /// <summary>By its position, from 1, since its node id can change.</summary>
    public int? Battery { get; init; }

    public int? Node { get; init; }

    /// <summary>A string BCI, from 1.</summary>
    public int? String { get; init; }

    public static PlantField? Find(string name) => Fields.FirstOrDefault(field => field.Name == name);

    /// <summary>The fields that this plant can take.</summary>
    public static IEnumerable<PlantField> FieldsOf(SimulatedPlant plant) =>
        Fields.Where(field => field.WhyNot(new Target(plant, plant.Sections[^1], plant.Bank.Models[0]), null) is null);

    /// <summary>Why some of it would not be applied, or null.</summary>
    public string? WhyNot(SimulatedPlant plant)
    {
        if (WhyNotChosen(plant) is { } problem)
        {
            return problem;
        }

        IEnumerable<string> refusals =
            from given in Values
            from target in TargetsOf(given.Field, plant)
            let reason = given.Field.WhyNot(target, given.Value)
            where reason is not null
            select $"{given.Field.Name} cannot be set: {reason}.";
        return refusals.FirstOrDefault();
    }

    /// <summary>Only after <see cref="WhyNot"/> has found nothing.</summary>
    public void ApplyTo(SimulatedPlant plant)
    {
        foreach ((PlantField field, object value) in Values)
        {
            plant.NoteChange(field);
            foreach (Target target in TargetsOf(field, plant).ToArray())
            {
                field.Apply(target, value);
            }
        }
    }

    private string? WhyNotChosen(SimulatedPlant plant)
    {
        int strings = plant.Sections.Count - 1;
        if (String < 1 || String > strings)
        {
            return strings == 0 ? "string needs a bank of substrings." : $"string must be from 1 to {strings}.";
        }

        if ((Battery ?? Node) is null)
        {
            return null;
        }

        Target[] candidates = [.. BatteriesOf(plant)];
        return (Battery, Node) switch
        {
            (not null, not null) => "Give either battery or node.",
            _ when !Values.Any(given => given.Field.IsOfBattery) =>
                $"{(Node is null ? "battery" : "node")} is given, but no field of a battery. Take it out.",
            _ when Battery < 1 || Battery > candidates.Length => $"battery must be a position from 1 to {candidates.Length}.",
            (_, not null) when candidates.Count(target => target.Battery.ShownId == Node) != 1 =>
                $"There is not exactly one battery with node id {Node}. Give its position as battery.",
            _ => null,
        };
    }

    private IEnumerable<Target> BatteriesOf(SimulatedPlant plant) =>
        plant
            .Bank.Models.Select((battery, index) => new Target(plant, plant.SectionOf(index), battery))
            .Where(target => String is not { } number || target.Section == plant.Sections[number]);

    private IEnumerable<Target> TargetsOf(PlantField field, SimulatedPlant plant)
    {
        if (!field.IsOfBattery)
        {
            return [new Target(plant, plant.Sections[String ?? 0], plant.Bank.Models[0])];
        }

        return BatteriesOf(plant)
            .Where((_, index) => Battery is null || Battery == index + 1)
            .Where(target => Node is null || Node == target.Battery.ShownId);
    }
}
