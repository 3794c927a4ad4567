using System.CommandLine;
using Bci.Gateway.Setup;
using Bci.Host.Cli.Framework;

namespace Bci.Host.Cli.Commands;

internal static class ProfileCommands
{
    public static Command New()
    {
        var eds = new Option<string>("--eds")
        {
            Description = "The battery's EDS or DCF file.",
            HelpName = "FILE",
            Required = true,
        };
        return CommandTree.Define(
            "new",
            "Print a draft of a battery profile, with each guess marked for you to check.",
            "bci profile new --eds battery.eds",
            [eds],
            (parsed, terminal, _) => terminal.Line(ProfileDraft.From(EdsCommands.Load(parsed.GetRequiredValue(eds))).TrimEnd()));
    }
}
