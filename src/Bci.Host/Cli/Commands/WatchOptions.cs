using System.CommandLine;
using Bci.Core.Configuration;
using Bci.Host.Cli.Framework;
using Bci.Host.Watching;

namespace Bci.Host.Cli.Commands;

/// <summary>The options that watch and replay share.</summary>
internal sealed class WatchOptions
{
    private readonly Option<string> _profile = new("--profile")
    {
        Description = "The kind of battery: a built-in profile, or a file.",
        HelpName = "PROFILE",
    };

    private readonly Option<string> _config = new("--config")
    {
        Description = "A configuration to take the profile, the layout and the settings from. Its lines and ports are not used.",
        HelpName = "FILE",
    };

    private readonly Option<int> _series = Options.Whole(
        "--series",
        "Batteries in each string, for the bank's totals.",
        1,
        Layout.HighestNodeId - 1,
        1);

    public Symbol[] Symbols => [_profile, _config, _series];

    public string?[] FilesIn(ParseResult parsed) => [parsed.GetValue(_profile), parsed.GetValue(_config)];

    /// <summary>Null if there is neither a profile nor a configuration.</summary>
    public WatchSetup? ReadIfGiven(ParseResult parsed, string? bus)
    {
        string? profile = parsed.GetValue(_profile);
        string? configuration = parsed.GetValue(_config);
        int? series = parsed.GetResult(_series)!.Implicit ? null : parsed.GetValue(_series);
        return (profile ?? configuration) is null ? null : WatchSetup.Read(configuration, profile, bus, series);
    }
}
