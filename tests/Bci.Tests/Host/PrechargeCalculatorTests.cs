using System.Text.Json.Nodes;
using Bci.Testing;

namespace Bci.Tests.Host;

public class PrechargeCalculatorTests
{
    private const string Manual = "--voltage 460 --capacitance-mf 10 --make-current 600 --bank-milliohms 160";

    [Theory]
    [InlineData("")]
    [InlineData($" {Manual} --load-ohms 1000")]
    [InlineData($" {Manual} --load-ohms 1000 --resistor-ohms 220")]
    public async Task It_reproduces_section_5_11(string arguments) =>
        Assert.Matches(
            @"across +96 V\n.* under 263 Ω\n.* 220 Ω\n.*τ +1\.8 s\n.* 9 s\n.* 1058 J\n.* 117 W\n[\s\S]*duration_s to 10 or more",
            (await RunAsync(arguments)).Output);

    [Fact]
    public async Task The_time_out_that_it_advises_leaves_a_margin() =>
        Assert.Contains(
            "precharge.timeout_s to 14 or more",
            (await RunAsync($" {Manual} --load-ohms 1000 --resistor-ohms 220")).Output);

    [Fact]
    public async Task A_resistor_near_its_limit_needs_more_than_five_time_constants()
    {
        JsonNode result = (await RunAsync($" {Manual} --load-ohms 1000 --resistor-ohms 263 --json")).Json;
        double busVolts = 460 * 1000 / 1263.0 * (1 - Math.Exp(-(double)result["duration_s"] / (double)result["time_constant_s"]));

        Assert.Equal(96, 460 - busVolts, 0.01);
    }

    [Theory]
    [InlineData(
        $" {Manual} --load-ohms 1000 --resistor-ohms 270",
        "270 Ω does not fit this circuit. The resistor must be under 263 Ω."
    )]
    [InlineData($" {Manual} --load-ohms 1000 --max-current 1", "No standard resistor is over 459.9 Ω and under 263 Ω.")]
    [InlineData(" --voltage 58", "--capacitance-mf is missing.")]
    [InlineData(" --voltage NaN", "--voltage must be a number from 1 to 2000, not 'NaN'.")]
    public async Task A_circuit_that_cannot_work_exits_2(string arguments, string error)
    {
        Outcome outcome = await RunAsync(arguments);

        Assert.Equal(2, outcome.ExitCode);
        Assert.StartsWith(error, outcome.Error);
    }

    private static Task<Outcome> RunAsync(string arguments) => Cli.RunAsync($"precharge-calc{arguments}".Split(' '));
}
