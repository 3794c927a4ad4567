using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Host.Simulator;
using Bci.Testing;

namespace Bci.SystemTests.Support;

/// <summary>The published daemon with every line that bci test offers, for a 4S2P bank.</summary>
internal sealed class TestedDaemon : IDisposable
{
    private readonly object _master;
    private readonly object _slave;

    public TestedDaemon(object master, object slave)
    {
        _master = master;
        _slave = slave;
        FileWiring.CreateFiles(Daemon.Folder.Path);
        Configure("");
    }

    public Installed Daemon { get; } = new("");

    public void Configure(string lines, string highFeedback = "main_high_feedback")
    {
        IEnumerable<string> wiring = FileWiring
            .WiredLines.Where(line => !line.IsContactor)
            .Select(Names.SnakeCase)
            .Select(name => $"io.{name} = 'file:{(name == "main_high_feedback" ? highFeedback : name)}'");
        Daemon.Configure(
            $$"""
            master.bus = '{{_master}}'
            slave.bus = '{{_slave}}'
            bank = { series = 4, parallel = 2, batteries = [11, 12, 13, 14, 21, 22, 23, 24] }
            {{string.Join('\n', wiring)}}
            {{lines}}
            """);
    }

    public Task<Outcome> TestAsync(params string[] arguments) =>
        Child.RunAsync(
            Child.Bci,
            ["test", .. arguments, "--bus", $"{_master}", "--slave-bus", $"{_slave}", "--io-dir", Daemon.Folder.Path]);

    public void Dispose() => Daemon.Dispose();
}
