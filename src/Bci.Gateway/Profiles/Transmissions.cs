using Bci.CanOpen;

namespace Bci.Gateway.Profiles;

/// <summary>What a profile has the controller send, beside its questions.</summary>
internal sealed record Transmissions
{
    public static readonly Transmissions None = new();

    /// <summary>SYNC is one of them.</summary>
    public IReadOnlyList<PeriodicFrame> Frames { get; init; } = [];

    /// <summary>At the start, after a battery's reboot, and while it is missing.</summary>
    public IReadOnlyList<ObjectWrite> SetUp { get; init; } = [];

    /// <summary>On Reset, to a battery that has an alarm. They take the place of the NMT reset.</summary>
    public IReadOnlyList<ObjectWrite> Reset { get; init; } = [];

    /// <summary>On ON, to a battery that has a contactor of its own.</summary>
    public IReadOnlyList<ObjectWrite> Connect { get; init; } = [];

    /// <summary>Where the battery is told whether a charger is ready.</summary>
    public Place? ChargerStatus { get; init; }

    public Greeting? Greeting { get; init; }

    /// <summary>The user's choice. A profile only says how.</summary>
    public bool Greets { get; init; }

    public bool HasWrites => SetUp.Count + Reset.Count + Connect.Count > 0;
}

internal sealed record PeriodicFrame(CanFrame Frame, TimeSpan Period);

internal sealed record ObjectWrite(ObjectAddress Address, int SizeBytes, ulong Value)
{
    /// <summary>Another vendor's battery may keep something quite different at such an index.</summary>
    public bool IsVendors => Address.Index is >= 0x2000 and < 0x6000;
}
