using Bci.CanOpen;

namespace Bci.Simulation.Bus;

/// <summary>Ways to spoil the frames of a bus.</summary>
internal static class Interference
{
    private const int MaxDelayMs = 600;

    /// <summary>Loses, repeats or delays this share of the frames.</summary>
    public static Func<CanFrame, FrameFate> Noise(this Random random, double share) =>
        _ => random.NextDouble() < share ? AnyFate(random) : default;

    public static Func<CanFrame, FrameFate> Loss(this Random random, double share) =>
        _ => new FrameFate(IsLost: random.NextDouble() < share);

    /// <summary>On a bus that is noisy already, that stands for it.</summary>
    public static void SpoilNextFrame(this SimulatedBus bus, FrameFate fate) =>
        bus.Interference ??= _ =>
        {
            bus.Interference = null;
            return fate;
        };

    private static FrameFate AnyFate(Random random) =>
        random.Next(3) switch
        {
            0 => new FrameFate(IsLost: true),
            1 => new FrameFate(IsRepeated: true),
            _ => new FrameFate(Delay: TimeSpan.FromMilliseconds(random.Next(MaxDelayMs))),
        };
}
