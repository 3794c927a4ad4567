using System.Net;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Socketcand;
using Bci.Core.Configuration;
using Bci.Core.Text;
using Bci.Host.Configuration;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;

namespace Bci.Host.Simulator;

/// <summary>The demo runs the real daemon, from real files.</summary>
internal static class DemoConfiguration
{
    /// <summary>The controller's first, and then its strings'.</summary>
    public static DaemonConfiguration[] Write(
        string folder,
        SimulationOptions bank,
        BusAddress master,
        SocketcandServer buses,
        IPEndPoint? http)
    {
        bool isAutoOn = bank.Series <= SettingTable.MaxInSeriesAtLowVoltage && !bank.IsFromFactory;
        string[] top =
        [
            $"master.bus = \"{master}\"",
            $"slave.bus = \"{buses.AddressOf("can1")}\"",
            "bank.name = \"Demo bank\"",
            $"http.listen = \"{http?.ToString() ?? HttpOptions.DefaultListen}\"",
            $"control.auto_on = {(isAutoOn ? "true" : "false")}",
            .. TopLayout(bank),
        ];
        List<DaemonConfiguration> configurations = [Save(folder, bank, top)];
        foreach ((int i, string name) in bank.StringNames.Index())
        {
            string[] lines =
            [
                $"master.bus = \"{buses.AddressOf(name)}\"",
                $"slave.bus = \"{buses.AddressOf("can0")}\"",
                $"slave.node_id = {i + 1}",
                "http.listen = \"127.0.0.1:0\"",
                "control.mode = \"string\"",
                .. BatteryLayout(bank),
            ];
            configurations.Add(Save(Path.Combine(folder, name), bank, lines));
        }

        return [.. configurations];
    }

    private static string[] TopLayout(SimulationOptions bank) =>
        bank switch
        {
            { IsFromFactory: true } => [],
            { Strings: 0 } => BatteryLayout(bank),
            _ =>
            [
                .. Layout(bank.Series, bank.Strings, Enumerable.Range(1, bank.Strings), CascadeRig.ControllerNodeId),
                "control.mode = \"controller\"",
            ],
        };

    private static string[] BatteryLayout(SimulationOptions bank)
    {
        Brand brand = bank.Batteries.Brand;
        return Layout(bank.Series, bank.Parallel, brand.NodeIds(bank.Series, bank.Parallel), brand.ControllerNodeId);
    }

    private static string[] Layout(int series, int parallel, IEnumerable<int> nodeIds, int ownNodeId) =>
        [
            $"bank.series = {series}",
            $"bank.parallel = {parallel}",
            $"bank.batteries = [{string.Join(", ", nodeIds)}]",
            $"master.node_id = {ownNodeId}",
        ];

    private static DaemonConfiguration Save(string folder, SimulationOptions bank, string[] lines)
    {
        string path = Path.Combine(folder, "bci.toml");
        IEnumerable<string> wiring = FileWiring
            .WiredLines.Select(Names.SnakeCase)
            .Select(name => $"{name} = \"file:{name}\"");
        string profile = $"bank.profile = \"{bank.Batteries.ProfileName}\"";
        IEnumerable<string> dataSheet = bank.Batteries.Brand.DataSheet.Select(each => $"{each.Key} = {each.Value}");
        bool hasOtherCells = bank.Batteries.Cells != bank.Batteries.Brand.Cells;
        string[] voltage = hasOtherCells ? [$"battery.nominal_v = {bank.Batteries.Cells * 32 / 10.0}"] : [];
        File.WriteAllLines(path, ["state_dir = \"state\"", profile, .. lines, .. dataSheet, .. voltage, "[io]", .. wiring]);
        return ConfigurationReader.Load(path);
    }
}
