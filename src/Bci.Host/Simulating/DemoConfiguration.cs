using System.Net;
using Bci.Simulation;

namespace Bci.Host;

/// <summary>The demo runs the real daemon, from real files.</summary>
internal static class DemoConfiguration
{
    /// <summary>The controller's first, and then its strings'.</summary>
    public static DaemonConfiguration[] Write(string folder, SimulationOptions bank, SocketcandServer buses, IPEndPoint? http)
    {
        if (http is not null && !IPAddress.IsLoopback(http.Address))
        {
            throw new UsageException("The demo has no tokens, so --http must be on loopback.");
        }

        string batteries = $"bank.parallel = {bank.Parallel}\nbank.batteries = [{string.Join(", ", SimulatedBank.NodeIds(bank.Series, bank.Parallel))}]";
        string strings = $"bank.parallel = {bank.Strings}\nbank.batteries = [{string.Join(", ", Enumerable.Range(1, bank.Strings))}]\nmaster.node_id = {CascadeRig.ControllerNodeId}";
        return
        [
            Save(folder, bank, $"""
                master.bus = "{buses.AddressOf("can0")}"
                slave.bus = "{buses.AddressOf("can1")}"
                http.listen = "{http?.ToString() ?? HttpOptions.DefaultListen}"
                control.auto_on = {(bank.Series <= SettingTable.MostInSeriesAtLowVoltage ? "true" : "false")}
                {(bank.Strings == 0 ? batteries : $"{strings}\ncontrol.mode = 'controller'")}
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
            bank.profile = "{(bank.Batteries.IsPlainCia418 ? "cia418" : "super-b")}"
            bank.series = {bank.Series}
            {lines}

            [io]
            {string.Join('\n', FileWiring.WiredLines.Select(Names.SnakeCase).Select(name => $"{name} = \"file:{name}\""))}
            """);
        return ConfigurationReader.Load(path);
    }
}
