using System.CommandLine;
using System.CommandLine.Parsing;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

/// <summary>The tree of commands, and the exit codes: 0 done, 1 refused or failed, 2 wrong usage or configuration.</summary>
internal static class CommandLine
{
    public static RootCommand Build() => new("Supervises a bank of CANopen lithium batteries, and presents it as one battery.\nExample: bci demo")
    {
        Subcommands =
        {
            DaemonCommands.Run(),
            DaemonCommands.Demo(),
            DaemonCommands.Sim(),
            GatewayCommands.Doctor(),
            GatewayCommands.Failsafe(),
            OperatingCommands.Status(),
            OperatingCommands.Switch(Core.Command.On, "Connect the bank, through pre-charge."),
            OperatingCommands.Switch(Core.Command.Off, "Open the contactors."),
            OperatingCommands.Switch(Core.Command.Precharge, "Pre-charge the DC bus, and hold that for up to 60 s."),
            OperatingCommands.Switch(Core.Command.Reset, "Open the contactors, clear latched alarms, and reset the batteries that are in alarm."),
            CommissioningCommands.Scan(),
            OperatingCommands.Events(),
            SettingsCommands.Build(),
            HeaterCommands.Build(),
            StringCommands.Build(),
            CommissioningCommands.Ui(),
            CommissioningCommands.Renumber(),
            CommissioningCommands.PrechargeCalc(),
            Group("config", "Work with a configuration file.", ConfigCommands.Check(), ConfigCommands.Profile()),
            VartaCommands.Build(),
            SeplosCommands.Build(),
            Group("sdo", "Read or write any object of any node.", SdoCommands.Read(), SdoCommands.Write()),
            Group("eds", "Work with an EDS or DCF file.", EdsCommands.Dump()),
            DecodingCommands.Decode(),
            DecodingCommands.Monitor(),
        },
    };

    public static async Task<int> RunAsync(string[] arguments, TextWriter output, TextWriter error, CancellationToken stop)
    {
        ParseResult parsed = Build().Parse(arguments is [] ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            return parsed.Action is System.CommandLine.Invocation.ParseErrorAction
                ? throw new UsageException($"{string.Join('\n', parsed.Errors.Select(wrong => wrong.Message))}\nSee '{PathOf(parsed.CommandResult)} --help'.")
                : await parsed.InvokeAsync(new InvocationConfiguration { Output = output, Error = error, EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null }, stop);
        }
        catch (Exception failure)
        {
            bool isExpected = failure is UsageException or ConfigurationException or IOException or NotSupportedException or UnauthorizedAccessException or OperationCanceledException;
            error.WriteLine(Terminal.Printable(isExpected ? failure.Message : $"This is a fault in bci. Please report it.\n{failure}", keepLines: true));
            return failure is UsageException or ConfigurationException ? 2 : 1;
        }
    }

    /// <summary>A command whose help has an example.</summary>
    public static CliCommand Define(string name, string summary, string example, Symbol[] symbols, Func<ParseResult, Terminal, CancellationToken, Task> run)
    {
        var command = new CliCommand(name, $"{summary}\nExample: {example}");
        Array.ForEach([.. symbols.OfType<Option>()], command.Add);
        Array.ForEach([.. symbols.OfType<Argument>()], command.Add);
        command.SetAction((parsed, stop) => run(parsed, new Terminal(parsed.InvocationConfiguration.Output, parsed.InvocationConfiguration.Error, parsed.GetValue(Options.Json)), stop));
        return command;
    }

    public static CliCommand Define(string name, string summary, string example, Symbol[] symbols, Action<ParseResult, Terminal, CancellationToken> run) =>
        Define(name, summary, example, symbols, (parsed, terminal, stop) => Task.Run(() => run(parsed, terminal, stop), stop).WaitAsync(stop));

    /// <summary>Its example is that of its first member.</summary>
    public static CliCommand Group(string name, string summary, params CliCommand[] members)
    {
        var group = new CliCommand(name, $"{summary}\n{members[0].Description!.Split('\n')[^1]}");
        Array.ForEach(members, group.Add);
        return group;
    }

    private static string PathOf(SymbolResult? result) => result is CommandResult { Parent: { } parent } command ? $"{PathOf(parent)} {command.Command.Name}" : "bci";
}

/// <summary>What was typed is wrong.</summary>
internal sealed class UsageException(string message) : Exception(message);
