using System.Text.RegularExpressions;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.SystemTests.Kernel;

/// <summary>Runs the tests that need SocketCAN, or to mount a disk, in a throw-away virtual machine.</summary>
public class KernelTests
{
    /// <summary>QEMU must translate anew whatever code .NET compiles or maps a second time, and that is slow.</summary>
    private static readonly string[] LessCompiling =
        ["DOTNET_TieredPGO=0", "DOTNET_TC_CallCounting=0", "DOTNET_EnableWriteXorExecute=0"];

    [Fact]
    public async Task The_guests_tests_pass_on_a_real_kernel()
    {
        string tests = Path.Combine(AppContext.BaseDirectory, "Bci.SystemTests.dll");
        Outcome outcome = await VirtualMachine.RunAsync([
            "env",
            $"BCI_PROGRAM={Child.Bci}",
            .. LessCompiling,
            "dotnet",
            tests,
            "-noColor",
            "-namespace",
            "Bci.SystemTests.Guest",
        ]);

        Match summary = Regex.Match(outcome.Succeeded().Output, @"Total: (\d+), Errors: 0, Failed: 0, Skipped: 0, Not Run: 0");
        Assert.True(summary.Success && int.Parse(summary.Groups[1].Value) >= 15, outcome.Output);
        Repository.Report($"{summary.Groups[1]} more tests passed on the kernel's SocketCAN, in QEMU.");
    }
}
