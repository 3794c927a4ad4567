using System.CommandLine;
using Bci.Core.Configuration;
using Bci.Core.Text;
using Bci.Gateway.Service;
using Bci.Host.Cli.Framework;
using Bci.Host.Simulator;
using Bci.Simulation.Batteries;
using Bci.Simulation.Plant;

namespace Bci.Host.Cli.Commands;

/// <summary>The options that say what is simulated.</summary>
internal sealed class BankOptions(IEnumerable<Brand> brands)
{
    private static readonly SimulationOptions Usual = SimulationOptions.Usual;

    private readonly Option<int> _series = Options.Whole(
        "--series",
        "Batteries in each string. Other makes than Super B have 1.",
        1,
        SimulatedBank.MaxBatteries,
        Usual.Series);
    private readonly Option<int> _parallel = Options.Whole("--parallel", "Strings.", 1, SimulatedBank.MaxBatteries, 2);
    private readonly Option<string> _profile = new Option<string>("--profile")
    {
        Description = "The kind of battery.",
        DefaultValueFactory = _ => "super-b",
    }.AcceptOnlyFromAmong(SimulationOptions.ProfileNames(brands));
    private readonly Option<int> _cells = Options.Whole("--cells", "Cells in each battery of profile super-b.", 4, 16, 4);
    private readonly Option<string> _pdos = new Option<string>("--pdos")
    {
        Description = "The batteries' PDOs.",
        DefaultValueFactory = _ => "mappable",
    }.AcceptOnlyFromAmong(Names.All<PdoSupport>());

    private readonly Option<double> _soc = Options.Number(
        "--soc",
        "The state of charge at the start, in %.",
        0,
        100,
        Usual.SocPercent);
    private readonly Option<double> _celsius = Options.Number(
        "--temperature",
        "The temperature, in °C.",
        -40,
        80,
        Usual.Celsius);
    private readonly Option<double> _load = Options.Number("--load", "The load on the connected bank, in A.", 0, 10_000, 10);
    private readonly Option<double> _charger = Options.Number(
        "--charger",
        "The most that the charger gives, in A. 0 is none.",
        0,
        10_000,
        Usual.ChargerAmperes);
    private readonly Option<int> _strings = Options.Whole(
        "--strings",
        "Substrings under a main controller, each with --series × --parallel batteries. 0 is none.",
        0,
        SimulationOptions.MaxStrings,
        0);
    private readonly Option<bool> _factory = new("--factory")
    {
        Description = $"Every battery is unplugged and has node id {Layout.FactoryNodeId}, to practise commissioning.",
    };

    public Symbol[] All => [_series, _parallel, _strings, _factory, _profile, _cells, _pdos, _soc, _celsius, _load, _charger];

    public SimulationOptions Read(ParseResult parsed)
    {
        PdoSupport pdos = Names.Parse<PdoSupport>(parsed.GetValue(_pdos))!.Value;
        BatteryKind kind = SimulationOptions.KindOf(parsed.GetValue(_profile), pdos);
        if (IfGiven(_cells) is not null && kind.ProfileName != Brand.SuperB.ProfileName)
        {
            throw new UsageException("--cells works only with --profile super-b.");
        }

        SimulationOptions given = Usual with
        {
            Batteries = kind with { Cells = IfGiven(_cells) ?? kind.Cells },
            SocPercent = parsed.GetValue(_soc),
            Celsius = parsed.GetValue(_celsius),
            LoadAmperes = parsed.GetValue(_load),
            ChargerAmperes = parsed.GetValue(_charger),
            Strings = parsed.GetValue(_strings),
            IsFromFactory = parsed.GetValue(_factory),
        };
        SimulationOptions options = given.WithLayout(IfGiven(_series), IfGiven(_parallel));
        return options.WhyNot("--") is { } problem ? throw new UsageException(problem) : options;

        int? IfGiven(Option<int> option) => parsed.GetResult(option)!.Implicit ? null : parsed.GetValue(option);
    }
}
