namespace Bci.Core;

/// <summary>Which batteries the bank has, and how they are wired.</summary>
/// <param name="NodeIds">String by string.</param>
/// <param name="Series">Batteries in a string.</param>
/// <param name="Parallel">Strings.</param>
internal sealed record Layout(IReadOnlyList<int> NodeIds, int Series, int Parallel)
{
    public const int LowestNodeId = 2;
    public const int HighestNodeId = 127;

    /// <summary>The id that a new Super B battery has.</summary>
    public const int FactoryNodeId = 10;

    public Fault? Problem => NodeIds.Count == 0 ? Fault.NotConfigured : NodeIds.Count != Series * Parallel ? Fault.LayoutMismatch : null;
}
