using System.Net;
using Bci.Simulation;

namespace Bci.Host;

/// <summary>The demo runs the real daemon, from real files.</summary>
internal static class DemoConfiguration
{
    /// <summary>The controller's first, and then its strings'.</summary>
    public static DaemonConfiguration[] Write(string folder, SimulationOptions bank, SocketcandServer buses, IPEndPoint? http)
    {
        string series = $"bank.series = {bank.Series}";
        string batteries = $"{series}\nbank.parallel = {bank.Parallel}\nbank.batteries = [{string.Join(", ", SimulatedBank.NodeIds(bank.Series, bank.Parallel, bank.Batteries.Brand))}]\nmaster.node_id = {(bank.Batteries.Brand == Brand.Varta ? 30 : 1)}";
        string strings = $"{series}\nbank.parallel = {bank.Strings}\nbank.batteries = [{string.Join(", ", Enumerable.Range(1, bank.Strings))}]\nmaster.node_id = {CascadeRig.ControllerNodeId}";
        return
        [
            Save(folder, bank, $"""
                master.bus = "{buses.AddressOf("can0")}"
                slave.bus = "{buses.AddressOf("can1")}"
                http.listen = "{http?.ToString() ?? HttpOptions.DefaultListen}"
                control.auto_on = {(bank.Series <= SettingTable.MostInSeriesAtLowVoltage && !bank.IsFromFactory ? "true" : "false")}
                {(bank.IsFromFactory ? "" : bank.Strings == 0 ? batteries : $"{strings}\ncontrol.mode = 'controller'")}
                """),
            .. bank.StringNames.Select((name, i) => Save(Path.Combine(folder, name), bank, $"""
                master.bus = "{buses.AddressOf(name)}"
                slave.bus = "{buses.AddressOf("can0")}"
                slave.node_id = {i + 1}
                http.listen = "127.0.0.1:0"
                control.mode = "string"
                {batteries}
                """)),
        ];
    }

    private static DaemonConfiguration Save(string folder, SimulationOptions bank, string lines)
    {
        string path = Path.Combine(folder, "bci.toml");
        File.WriteAllText(path, $"""
            state_dir = "state"
            bank.profile = "{bank.Batteries.ProfileName}"
            {lines}

            [io]
            {string.Join('\n', FileWiring.WiredLines.Select(Names.SnakeCase).Select(name => $"{name} = \"file:{name}\""))}
            """);
        return ConfigurationReader.Load(path);
    }
}
