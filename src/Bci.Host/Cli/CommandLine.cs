using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using Bci.Core.Text;
using Bci.Gateway.Service;
using Bci.Gateway.Toml;
using Bci.Host.Cli.Commands;
using Bci.Host.Cli.Framework;
using BankCommand = Bci.Core.Switching.Command;

namespace Bci.Host.Cli;

/// <summary>The tree of commands, and the exit codes: 0 done, 1 refused or failed, 2 wrong usage or configuration.</summary>
internal static class CommandLine
{
    public static RootCommand Build()
    {
        var root = new RootCommand(
            "Supervises a bank of CANopen lithium batteries, and presents it as one battery.\nExample: bci demo");
        foreach (Command command in AllCommands())
        {
            root.Add(command);
        }

        return root;
    }

    public static async Task<int> RunAsync(string[] arguments, TextWriter output, TextWriter error, CancellationToken stop)
    {
        var parsing = new ParserConfiguration { ResponseFileTokenReplacer = null };
        ParseResult parsed = Build().Parse(arguments is [] ? ["--help"] : arguments, parsing);
        try
        {
            if (parsed.Action is ParseErrorAction)
            {
                string problems = string.Join('\n', parsed.Errors.Select(wrong => wrong.Message));
                throw new UsageException($"{problems}\nSee '{PathOf(parsed.CommandResult)} --help'.");
            }

            var invocation = new InvocationConfiguration
            {
                Output = output,
                Error = error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            return await parsed.InvokeAsync(invocation, stop);
        }
        catch (Exception failure)
        {
            error.WriteLine(SafeText.Printable(Describe(failure), keepLines: true));
            return failure is UsageException or ConfigurationException ? 2 : 1;
        }
    }

    private static Command[] AllCommands() =>
        [
            DaemonCommands.Run(),
            DemoCommand.Build(),
            SimCommand.Build(),
            TestCommand.Build(),
            WatchCommand.Build(),
            ReplayCommand.Build(),
            GatewayCommands.Doctor(),
            GatewayCommands.Failsafe(),
            OperatingCommands.Status(),
            OperatingCommands.Switch(BankCommand.On, "Connect the bank, through pre-charge."),
            OperatingCommands.Switch(BankCommand.Off, "Open the contactors."),
            OperatingCommands.Switch(BankCommand.Stop, "Set the limits to 0 A, and open once the current has had time to fall."),
            OperatingCommands.Switch(BankCommand.Wake, "Connect sleeping packs for up to 60 s, so that a charger wakes them."),
            OperatingCommands.Switch(BankCommand.Precharge, "Pre-charge the DC bus, and hold that for up to 60 s."),
            OperatingCommands.Switch(
                BankCommand.Reset,
                "Open the contactors, clear latched alarms, and reset the batteries that are in alarm."),
            WaitCommand.Build(),
            ScanCommand.Build(),
            LogCommands.Events(),
            HistoryCommands.Build(),
            LogCommands.Recordings(),
            SettingsCommands.Build(),
            HeaterCommands.Build(),
            StringCommands.Build(),
            CommissioningCommands.Ui(),
            CommissioningCommands.Renumber(),
            PrechargeCommand.Build(),
            CommandTree.Group("config", "Work with a configuration file.", ConfigCommands.Check(), ConfigCommands.Profile()),
            CommandTree.Group("profile", "Work with a battery profile.", ProfileCommands.New()),
            .. ServiceCommands.Build(),
            CommandTree.Group("sdo", "Read or write any object of any node.", SdoCommands.Read(), SdoCommands.Write()),
            CommandTree.Group("eds", "Work with an EDS or DCF file.", EdsCommands.Dump()),
            DecodingCommands.Decode(),
            DecodingCommands.Monitor(),
        ];

    private static string Describe(Exception failure) =>
        failure switch
        {
            TaskCanceledException => "It was interrupted.",
            UsageException or ConfigurationException or OperationCanceledException => failure.Message,
            IOException or NotSupportedException or UnauthorizedAccessException => failure.Message,
            _ => $"This is a fault in bci. Please report it.\n{failure}",
        };

    private static string PathOf(SymbolResult? result) =>
        result is CommandResult { Parent: { } parent } command ? $"{PathOf(parent)} {command.Command.Name}" : "bci";
}
