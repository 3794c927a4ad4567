namespace Bci.Core;

/// <summary>What safety needs to outlive the process.</summary>
/// <param name="Latched">These outlive a boot too.</param>
/// <param name="Holds">These do not.</param>
/// <param name="IsHeatingDisabled">This does.</param>
internal sealed record Retained(IReadOnlyList<ActiveFault> Latched, Holds Holds, bool IsHeatingDisabled = false)
{
    public static readonly Retained Nothing = new([], default);

    public Retained AfterBoot() => this with { Holds = default };
}
