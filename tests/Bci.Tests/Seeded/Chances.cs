namespace Bci.Tests.Seeded;

internal static class Chances
{
    public static bool Chance(this Random random, double share) => random.NextDouble() < share;

    public static T Pick<T>(this Random random, IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    /// <summary>In seconds. Now and then none at all, so that things also happen at the same moment.</summary>
    public static double Pause(this Random random, double meanSeconds) =>
        random.Chance(0.1) ? 0 : -Math.Log(1 - random.NextDouble()) * meanSeconds;
}
