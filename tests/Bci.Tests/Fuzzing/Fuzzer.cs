using System.Text;
using Bci.CanOpen.Links;
using Bci.Testing;

namespace Bci.Tests.Fuzzing;

/// <summary>
/// Holds a parser to this: it takes an input, or refuses it in its documented way. In the tests, each gets some seeded
/// inputs. scripts/fuzz gives it minutes, and keeps each input that has reached new code to make further ones from.
/// </summary>
internal static class Fuzzer
{
    private static readonly TimeSpan Duration = TimeSpan.FromSeconds(NumberIn("BCI_FUZZ_SECONDS") ?? 0);

    public static byte[][] Texts(params string[] samples) => [.. samples.Select(Encoding.UTF8.GetBytes)];

    public static byte[][] Hex(params string[] samples) => [.. samples.Select(Convert.FromHexString)];

    /// <param name="samples">Good inputs.</param>
    /// <param name="take">False, or an exception of the given type, is a refusal.</param>
    /// <param name="leastInputs">Fewer for a parser that is slow.</param>
    public static void Fuzz<TRefusal>(byte[][] samples, Func<byte[], bool> take, int leastInputs = 1000)
        where TRefusal : Exception
    {
        var mutator = new Mutator(new Random(NumberIn("BCI_FIRST_SEED") ?? 1), samples);
        Coverage coverage = Duration > TimeSpan.Zero ? new() : null;
        long inputs = 0;
        long taken = 0;
        for (TimeSpan end = MonotonicClock.Now + Duration; inputs < leastInputs || MonotonicClock.Now < end; inputs++)
        {
            byte[] input = mutator.Next();
            if (Record.Exception(() => taken += take(input) ? 1 : 0) is { } failure and not TRefusal)
            {
                Assert.Fail($"Input {inputs} gave {failure}\n{Convert.ToHexString(input)}");
            }

            if (coverage?.HasGrown() == true)
            {
                mutator.Keep(input);
            }
        }

        if (coverage is not null)
        {
            Repository.Report($"{inputs:N0} inputs, {taken:N0} taken, {mutator.KeptCount:N0} kept, {coverage.Edges:N0} edges");
            Assert.True(coverage.Edges > 0, "The assemblies are not instrumented. Run scripts/fuzz.");
        }

        Assert.True(taken > Math.Min(inputs, leastInputs) / 200, $"Only {taken} inputs got past the first checks.");
    }

    private static int? NumberIn(string variable) =>
        Environment.GetEnvironmentVariable(variable) is { } text ? int.Parse(text) : null;

    /// <summary>For a parser that must never throw.</summary>
    public sealed class NoRefusal : Exception;
}
