using System.CommandLine;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

internal static class EdsCommands
{
    /// <summary>One of the descriptions inside the program, or a file. In that order, since the program itself is a file named bci.</summary>
    public static EdsFile Load(string name)
    {
        try
        {
            return name == "bci" ? ControllerEds.File
                : ProfileReader.BuiltInFile($"{name}.eds") is { } text ? EdsFile.Parse(text)
                : EdsFile.Load(name);
        }
        catch (Exception failure) when (UserFiles.Explain(failure, name) is { } problem)
        {
            throw new IOException(problem);
        }
    }

    public static CliCommand Dump()
    {
        var path = new Argument<string>("FILE") { Description = "An EDS or DCF, or a built-in one: bci, super-b or cia418." };
        Option<int?> node = Options.Node("What $NODEID stands for. The default is a DCF's own id, or 0.");
        return CommandLine.Define("dump", "List the objects of an EDS or DCF.", "bci eds dump battery.eds --node 11 --json", [path, node, Options.Json], (parsed, terminal, _) =>
        {
            EdsFile eds = Load(parsed.GetRequiredValue(path));
            int nodeId = parsed.GetValue(node) ?? eds.NodeId ?? 0;
            eds.Warnings.ToList().ForEach(warning => terminal.Warn($"{parsed.GetValue(path)}:{warning.Line}: warning: {warning.Message}"));
            terminal.Report(
                [.. eds.Entries.Select(entry => new EdsEntryReport(entry.Address.Index, entry.Address.Sub, entry.Name, (int)entry.Type, AccessNames.Of(entry.Access),
                    ValueReport.ToJson(entry.GetDefault(nodeId) ?? entry.GetValue(nodeId)), ValueReport.ToJson(entry.GetValue(nodeId)), entry.ParentName))],
                ReportJson.Default.ListEdsEntryReport,
                _ => eds.Entries.ToList().ForEach(entry => terminal.Line(Terminal.Printable(
                    $"{entry.Address,-11}{entry.Type,-15}{AccessNames.Of(entry.Access),-6}{entry.FullName}{(entry.GetValue(nodeId) is { } value ? $" = {NamedValue.Format(value)}" : "")}"))));
        });
    }
}
