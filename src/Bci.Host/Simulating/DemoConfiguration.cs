using System.Net;
using Bci.Simulation;

namespace Bci.Host;

/// <summary>The demo runs the real daemon, from a real file.</summary>
internal static class DemoConfiguration
{
    public static DaemonConfiguration Write(string folder, SimulationOptions bank, SocketcandServer buses, IPEndPoint? http)
    {
        if (http is not null && !IPAddress.IsLoopback(http.Address))
        {
            throw new UsageException("The demo has no tokens, so --http must be on loopback.");
        }

        string path = Path.Combine(folder, "bci.toml");
        File.WriteAllText(path, $"""
            state_dir = "state"
            master.bus = "{buses.AddressOf("can0")}"
            slave.bus = "{buses.AddressOf("can1")}"
            http.listen = "{http?.ToString() ?? HttpOptions.DefaultListen}"
            control.auto_on = {(bank.Series <= SettingTable.MostInSeriesAtLowVoltage ? "true" : "false")}

            [bank]
            profile = "{(bank.Batteries.IsPlainCia418 ? "cia418" : "super-b")}"
            series = {bank.Series}
            parallel = {bank.Parallel}
            batteries = [{string.Join(", ", SimulatedBank.NodeIds(bank.Series, bank.Parallel))}]

            [io]
            {string.Join('\n', FileWiring.WiredLines.Select(Names.SnakeCase).Select(name => $"{name} = \"file:{name}\""))}
            """);
        return ConfigurationReader.Load(path);
    }
}
