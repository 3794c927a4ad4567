using Bci.SystemTests.Support;

namespace Bci.Benchmarks;

internal static class ThisProgram
{
    public static Child Start(params string[] arguments)
    {
        string program = Environment.ProcessPath!;
        bool isHosted = program.EndsWith("dotnet", StringComparison.Ordinal);
        return new Child(program, isHosted ? [typeof(ThisProgram).Assembly.Location, .. arguments] : arguments);
    }
}
