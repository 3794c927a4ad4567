using Bci.Gateway.Protocols.Serial;

namespace Bci.Gateway.Protocols.Seplos;

/// <summary>What a pack's parameters allow, worked out as its own firmware does for an inverter.</summary>
internal readonly record struct SeplosLimits(
    double ChargeVolts,
    double DischargeVolts,
    double ChargeAmperes,
    double DischargeAmperes)
{
    public static SeplosLimits In(ReadOnlySpan<byte> parameters) =>
        new(
            BigEndian.Word(parameters, At(14)) / 100.0,
            BigEndian.Word(parameters, At(12)) / 100.0,
            Math.Max(0, SeplosReplies.Amperes(parameters, At(50)) / 2),
            Math.Max(0, Math.Abs(SeplosReplies.Amperes(parameters, At(52))) - 10));

    private static int At(int parameter) => 2 + (2 * parameter);
}
