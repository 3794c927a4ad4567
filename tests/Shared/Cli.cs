using System.Text.Json.Nodes;

namespace Bci.Testing;

internal sealed record Outcome(int ExitCode, string Output, string Error)
{
    public JsonNode Json => JsonNode.Parse(Output);

    public override string ToString() => $"Exit code {ExitCode}:\n{Output}\n{Error}";

    public Outcome Succeeded()
    {
        Assert.True(ExitCode == 0, ToString());
        return this;
    }
}

/// <summary>The command line, in this process.</summary>
internal static class Cli
{
    public static async Task<Outcome> RunAsync(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        using var patience = new CancellationTokenSource(Eventually.Patience);
        return new Outcome(await CommandLine.RunAsync(arguments, output, error, patience.Token), output.ToString(), error.ToString());
    }
}
