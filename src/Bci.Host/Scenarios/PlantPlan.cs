using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Gateway.Toml;
using Bci.Host.Simulator;
using Bci.Simulation.Batteries;
using Bci.Simulation.Plant;
using Bci.Simulation.Rigs;

namespace Bci.Host.Scenarios;

/// <summary>The [plant] of a scenario.</summary>
/// <param name="Bank">As the options of bci sim give it.</param>
/// <param name="Rig">How the controller is wired to that on the virtual clock.</param>
/// <param name="Stated">The keys that the file has. In real time, the others are as the controller has them.</param>
internal sealed record PlantPlan(SimulationOptions Bank, RigOptions Rig, IReadOnlySet<string> Stated)
{
    /// <summary>The switches that wire lines, with whether they are wired unless the file says.</summary>
    public static readonly (string Key, Line[] Lines, bool IsUsual)[] Wirings =
    [
        ("feedback", [Line.MainHighFeedback, Line.MainLowFeedback], false),
        ("bus_voltage", [Line.BusVoltage], true),
        ("heater", [Line.Heater], true),
        ("inputs", [Line.OnInput, Line.OffInput, Line.PrechargeInput, Line.ResetInput], false),
    ];

    /// <summary>Those that only a controller on the virtual clock can be given.</summary>
    public static readonly string[] VirtualKeys =
        ["lines", "dead_man", "io_module", "contactors", "inverter", "listed", "read_as"];

    private static readonly string[] CanOpenKeys = ["pdos", "optional_objects", "emcy", "read_as", "io_module"];

    public static PlantPlan Read(TomlReader toml)
    {
        SimulationOptions bank = ReadBank(toml);
        if (bank.WhyNot("") is { } problem)
        {
            toml.Refuse("plant", $"In [plant], {problem}");
        }

        var plan = new PlantPlan(bank, ReadRig(toml, bank), toml.KeysIn("plant").ToHashSet());
        if (plan.WhyNotWired() is { } conflict)
        {
            toml.Refuse("plant", $"In [plant], {conflict}");
        }

        return plan;
    }

    private static SimulationOptions ReadBank(TomlReader toml)
    {
        SimulationOptions usual = SimulationOptions.Usual;
        IEnumerable<Brand> complete = Brand.All.Where(brand => brand != Brand.Cegasa);
        string? profile = toml.Choice("plant.profile", SimulationOptions.ProfileNames(complete));
        PdoSupport pdos = Names.Parse<PdoSupport>(toml.Choice("plant.pdos", Names.All<PdoSupport>())) ?? PdoSupport.Mappable;
        BatteryKind kind = SimulationOptions.KindOf(profile, pdos);
        SimulationOptions bank = usual with
        {
            Batteries = kind with
            {
                HasOptionalObjects = toml.Switch("plant.optional_objects") ?? kind.HasOptionalObjects,
                SendsEmergencies = toml.Switch("plant.emcy") ?? kind.SendsEmergencies,
            },
            SocPercent = toml.Number("plant.soc", 0, 100) ?? usual.SocPercent,
            Celsius = toml.Number("plant.temperature", -40, 80) ?? usual.Celsius,
            LoadAmperes = toml.Number("plant.load", 0, 10_000) ?? usual.LoadAmperes,
            ChargerAmperes = toml.Number("plant.charger", 0, 10_000) ?? usual.ChargerAmperes,
            Strings = (int)(toml.Whole("plant.strings", 0, SimulationOptions.MaxStrings) ?? 0),
        };
        return bank.WithLayout(
            (int?)toml.Whole("plant.series", 1, SimulatedBank.MaxBatteries),
            (int?)toml.Whole("plant.parallel", 1, SimulatedBank.MaxBatteries));
    }

    private static RigOptions ReadRig(TomlReader toml, SimulationOptions bank)
    {
        bool hasContactors = toml.Switch("plant.contactors") ?? true;
        bool hasDeadMan = toml.Switch("plant.dead_man") == true;
        Line[] lines =
        [
            .. Wirings.Where(each => toml.Switch($"plant.{each.Key}") ?? each.IsUsual).SelectMany(each => each.Lines),
            .. toml.Read("plant.lines", "a list of names from [io], such as [\"charge_enable\"]", AsLines) ?? [],
            .. hasDeadMan ? [Line.Watchdog] : (Line[])[],
        ];
        ModuleKind[] inverters = [.. ModuleKind.OnCan.Where(module => module.Name is "victron" or "deye" or "pylontech")];
        string? inverter = toml.Choice("plant.inverter", [.. inverters.Select(module => module.Name)]);
        string? readAs = toml.Choice("plant.read_as", Brand.SuperB.ProfileName, SimulationOptions.PlainProfile);
        return new RigOptions
        {
            Series = bank.Series,
            Parallel = bank.Parallel,
            Batteries = bank.Batteries,
            Groups = [.. toml.Tables("plant.group").Select((table, i) => ReadGroup(toml, table, i)).OfType<RigGroup>()],
            Profile = readAs is null ? null : BuiltInProfiles.Find(readAs),
            MasterNodeId = bank.Batteries.Brand.ControllerNodeId,
            Baud = bank.Batteries.Brand.Baud,
            Lines = [.. lines.Distinct()],
            HasContactors = hasContactors,
            HasDeadMan = hasDeadMan,
            UsesIoModule = toml.Switch("plant.io_module") == true,
            ListsBatteries = toml.Switch("plant.listed") ?? true,
            SlaveModule = Array.Find(inverters, module => module.Name == inverter),
        };
    }

    private static RigGroup? ReadGroup(TomlReader toml, string table, int position)
    {
        Brand[] brands = [.. Brand.All.Where(brand => BuiltInProfiles.Complete.Any(IsOwnSwitched(brand)))];
        toml.Require($"{table}.profile", "\"pace\"");
        string? name = toml.Choice($"{table}.profile", [.. brands.Select(brand => brand.ProfileName)]);
        Brand? brand = Array.Find(brands, brand => brand.ProfileName == name);
        long packs = toml.Whole($"{table}.packs", 1, Math.Min(16, brand?.MaxBatteries ?? 16)) ?? 1;
        return brand is null ? null : RigGroup.Numbered(position, brand, (int)packs);

        static Func<BatteryProfile, bool> IsOwnSwitched(Brand brand) =>
            profile => profile.Name == brand.ProfileName && profile.HasOwnSwitches;
    }

    private static Line[]? AsLines(object? value)
    {
        Line?[]? lines = TomlValues.AsTextList(value)?.Select(Names.Parse<Line>).ToArray();
        return lines is null || lines.Contains(null) ? null : [.. lines.OfType<Line>()];
    }

    private string? WhyNotWired()
    {
        bool isUsualMake = Bank.Batteries.Brand == Brand.SuperB;
        string? canOpenKey = Stated.Intersect(CanOpenKeys).FirstOrDefault();
        string? virtualKey = Stated.Intersect(VirtualKeys).FirstOrDefault();
        bool hasContactorLine = Rig.Lines.Any(line => line.IsContactor || line is Line.MainHighFeedback or Line.MainLowFeedback);
        return this switch
        {
            _ when !isUsualMake && canOpenKey is not null => $"{canOpenKey} does not go with {Bank.Batteries.ProfileName}.",
            { Rig.HasContactors: false } when isUsualMake || hasContactorLine =>
                "contactors = false is only for packs with switches of their own, and without feedback.",
            { Rig.Groups.Count: > 0 } when isUsualMake => "a group needs a profile of packs with switches of their own.",
            { Rig.Groups.Count: > RigGroup.MaxNumbered } => $"there can be at most {RigGroup.MaxNumbered} groups.",
            { Bank.Strings: > 0 } when virtualKey is not null => $"{virtualKey} does not go with strings.",
            { Rig: { UsesIoModule: true, HasDeadMan: true } } => "dead_man does not go with io_module.",
            { Rig.UsesIoModule: true } when Bank.Series * Bank.Parallel > 100 => "io_module leaves ids for 100 batteries.",
            { Rig.SlaveModule: not null, Bank.Batteries.IsPlainCia418: true } => "an inverter needs a measured current.",
            _ => null,
        };
    }
}
