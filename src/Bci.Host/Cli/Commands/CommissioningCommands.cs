using System.CommandLine;
using System.Net;
using Bci.Host.Cli.Framework;
using Bci.Host.Cli.Remote;
using Bci.Host.Configuration;
using Bci.Host.Interfaces.Web;
using Serilog.Core;

namespace Bci.Host.Cli.Commands;

/// <summary>Commands with which a bank is set up.</summary>
internal static class CommissioningCommands
{
    private const string UsualUiListen = "127.0.0.1:8419";

    public static Command Ui()
    {
        var bus = new BusOptions(isRequired: true);
        Option<IPEndPoint> http = Options.Loopback(
            "--http",
            $"Where the page is served, on loopback. The default is {UsualUiListen}.");
        return CommandTree.Define(
            "ui",
            "Serve the web page on this machine, for a controller or lone batteries on a CAN adapter.",
            "bci ui --bus slcan:/dev/ttyACM0",
            [.. bus.Symbols, http],
            RunAsync);

        async Task RunAsync(ParseResult parsed, Terminal terminal, CancellationToken stop)
        {
            var options = new HttpOptions(parsed.GetValue(http) ?? IPEndPoint.Parse(UsualUiListen));
            await using BusLink link = await bus.OpenAsync(parsed, stop);
            await using WebHost web = await WebHost.StartAsync(options, link.AnswerAsync, Logger.None);
            terminal.Line($"Ctrl-C ends it. Open the page at {web.Url}");
            await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public static Command Renumber()
    {
        Argument<int> oldId = Options.NodeArgument("OLD", "The battery's node id.");
        Argument<int> newId = Options.NodeArgument("NEW", "The id that it is to have.");
        return OperatingCommands.Define(
            "renumber",
            "Give a battery another node id, and read it back. The contactors must be open.",
            "bci renumber --bus can0 10 11",
            [oldId, newId],
            RunAsync);

        async Task RunAsync(ControllerClient client, ParseResult parsed, Terminal terminal) =>
            terminal.Report(await client.RenumberAsync(parsed.GetValue(oldId), parsed.GetValue(newId)));
    }
}
