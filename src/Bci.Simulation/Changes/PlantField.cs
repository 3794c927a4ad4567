using System.Globalization;
using Bci.CanOpen;
using Bci.Core.Text;
using Bci.Gateway.Toml;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Plant;
using Bci.Simulation.Rigs;

namespace Bci.Simulation.Changes;

internal enum FieldKind
{
    Number,

    /// <summary>A number, or false to end it.</summary>
    NumberOrFalse,
    Switch,

    /// <summary>Happens once, and takes only true.</summary>
    Event,
    Choice,
    Text,
}

/// <summary>What a change means for the rules that a test watches.</summary>
internal enum Severity
{
    /// <summary>It happens to any bank.</summary>
    Everyday,

    /// <summary>One of these alone must not open a bank.</summary>
    Glitch,
    Fault,

    /// <summary>Contactors may now move in an order that the controller did not choose.</summary>
    WiringFault,
}

/// <summary>What a field is applied to. A field of the plant ignores the battery.</summary>
internal sealed record Target(SimulatedPlant Plant, PlantSection Section, BatteryModel Battery)
{
    public Circuit Circuit => Plant.Circuit;

    public LfpBattery Cells => Battery.Cells;

    public SimulatedBattery Node => (SimulatedBattery)Battery;

    public ChargerStage Charger => Circuit.Charger!;

    public IPlantLines Lines => Section.Lines!;

    public SimulatedBus Bus => Section.Bus!;

    public Rig Rig => Section.Rig!;
}

/// <summary>One thing that a scenario or PATCH /api/v1/simulation can set.</summary>
internal sealed record PlantField(string Name, FieldKind Kind, string Help, Action<Target, object> Apply)
{
    public double Min { get; private init; }

    public double Max { get; private init; }

    public string[] Choices { get; private init; } = [];

    public bool IsOfBattery { get; init; }

    /// <summary>A controller in another process would not see the same as one on the virtual clock.</summary>
    public bool DiffersInRealTime { get; init; }

    public Severity Severity { get; init; } = Severity.Fault;

    /// <summary>Why this plant cannot take the value, or null. Without a value: why it can take none.</summary>
    public Func<Target, object?, string?> WhyNot { get; init; } = (_, _) => null;

    /// <summary>To follow "must be".</summary>
    public string Expectation =>
        Kind switch
        {
            FieldKind.Number => $"a number {Range}",
            FieldKind.NumberOrFalse => $"a number {Range}, or false",
            FieldKind.Switch => "true or false",
            FieldKind.Event => "true",
            FieldKind.Choice => string.Join(" or ", Choices.Select(choice => $"\"{choice}\"")),
            _ => "an object, such as \"0x2022:1\"",
        };

    private string Range => string.Create(CultureInfo.InvariantCulture, $"from {Min} to {Max}");

    public static PlantField Number(string name, double min, double max, string help, Action<Target, double> apply) =>
        new(name, FieldKind.Number, help, (target, value) => apply(target, (double)value)) { Min = min, Max = max };

    public static PlantField Optional(string name, double min, double max, string help, Action<Target, double?> apply) =>
        new(name, FieldKind.NumberOrFalse, help, (target, value) => apply(target, value as double?)) { Min = min, Max = max };

    public static PlantField Switch(string name, string help, Action<Target, bool> apply) =>
        new(name, FieldKind.Switch, help, (target, value) => apply(target, (bool)value));

    public static PlantField Event(string name, string help, Action<Target> apply) =>
        new(name, FieldKind.Event, help, (target, _) => apply(target));

    public static PlantField Choice<T>(string name, string help, Action<Target, T> apply, Func<T, bool>? among = null)
        where T : struct, Enum =>
        new(name, FieldKind.Choice, help, (target, value) => apply(target, Names.Parse<T>((string)value)!.Value))
        {
            Choices = [.. Enum.GetValues<T>().Where(among ?? (_ => true)).Select(Names.SnakeCase)],
        };

    public static PlantField Address(string name, string help, Action<Target, ObjectAddress> apply) =>
        new(name, FieldKind.Text, help, (target, value) => apply(target, ObjectAddress.Parse((string)value)));

    /// <summary>A double, a bool or a string. Null for a value that this field does not take.</summary>
    public object? Accept(object? given) =>
        (Kind, given) switch
        {
            (FieldKind.Number or FieldKind.NumberOrFalse, _) when TomlValues.AsNumber(given) is { } number =>
                number >= Min && number <= Max ? number : null,
            (FieldKind.NumberOrFalse, false) or (FieldKind.Switch, bool) or (FieldKind.Event, true) => given,
            (FieldKind.Choice, string text) => Array.Find(Choices, one => one.Equals(text, StringComparison.OrdinalIgnoreCase)),
            (FieldKind.Text, string text) when ObjectAddress.TryParse(text, out _) => text,
            _ => null,
        };

    public PlantField As(Severity severity) => this with { Severity = severity };

    public PlantField Needs(Func<Target, bool> has, string otherwise) => Needs((target, _) => has(target), otherwise);

    public PlantField Needs(Func<Target, object?, bool> has, string otherwise) =>
        this with { WhyNot = (target, value) => WhyNot(target, value) ?? (has(target, value) ? null : otherwise) };
}
