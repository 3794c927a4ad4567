using System.CommandLine;
using Bci.Simulation;

namespace Bci.Host;

/// <summary>The options that say what is simulated.</summary>
internal sealed class BankOptions(params string[] profiles)
{
    private readonly Option<int> _series = Options.Whole("--series", "Batteries in each string. Other makes than Super B have 1.", 1, SimulatedBank.MostBatteries, 4);
    private readonly Option<int> _parallel = Options.Whole("--parallel", "Strings.", 1, SimulatedBank.MostBatteries, 2);
    private readonly Option<string> _profile = new Option<string>("--profile") { Description = "The kind of battery.", DefaultValueFactory = _ => "super-b" }.AcceptOnlyFromAmong(profiles);
    private readonly Option<string> _pdos = new Option<string>("--pdos") { Description = "The batteries' PDOs.", DefaultValueFactory = _ => "mappable" }
        .AcceptOnlyFromAmong([.. Enum.GetValues<PdoSupport>().Select(Names.SnakeCase)]);

    private readonly Option<double> _soc = Options.Number("--soc", "The state of charge at the start, in %.", 0, 100, 80);
    private readonly Option<double> _celsius = Options.Number("--temperature", "The temperature, in °C.", -40, 80, 20);
    private readonly Option<double> _load = Options.Number("--load", "The load on the connected bank, in A.", 0, 10_000, 10);
    private readonly Option<double> _charger = Options.Number("--charger", "The most that the charger gives, in A. 0 is none.", 0, 10_000, 40);
    private readonly Option<int> _strings = Options.Whole("--strings", "String BCIs under a controller, each with --series × --parallel batteries. 0 is none.", 0, 25, 0);
    private readonly Option<bool> _factory = new("--factory") { Description = $"Every battery is unplugged and has node id {Layout.FactoryNodeId}, to practise commissioning." };

    public Symbol[] All => [_series, _parallel, _strings, _factory, _profile, _pdos, _soc, _celsius, _load, _charger];

    public SimulationOptions Read(ParseResult parsed)
    {
        Brand brand = Names.Parse<Brand>(parsed.GetValue(_profile)) ?? Brand.SuperB;
        int series = brand != Brand.SuperB && parsed.GetResult(_series)!.Implicit ? 1 : parsed.GetValue(_series);
        int parallel = parsed.GetResult(_parallel)!.Implicit ? Math.Min(parsed.GetValue(_parallel), SimulatedBank.MostOf(brand)) : parsed.GetValue(_parallel);
        (int strings, bool isFromFactory) = (parsed.GetValue(_strings), parsed.GetValue(_factory));
        BatteryKind kind = brand == Brand.SuperB ? new(Names.Parse<PdoSupport>(parsed.GetValue(_pdos))!.Value, parsed.GetValue(_profile) == "cia418") : BatteryKind.Of(brand);
        return series * parallel > SimulatedBank.MostOf(brand) ? throw new UsageException($"--series × --parallel must be at most {SimulatedBank.MostOf(brand)}, for one bus.")
            : brand != Brand.SuperB && (series > 1 || strings > 0 || isFromFactory) ? throw new UsageException($"--profile {kind.ProfileName} is simulated only in parallel, without --strings or --factory.")
            : isFromFactory && strings > 0 ? throw new UsageException("--factory works only without --strings.")
            : new(series, parallel, kind, parsed.GetValue(_soc), parsed.GetValue(_celsius), parsed.GetValue(_load), parsed.GetValue(_charger)) { Strings = strings, IsFromFactory = isFromFactory };
    }
}
