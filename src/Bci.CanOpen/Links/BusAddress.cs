namespace Bci.CanOpen.Links;

/// <summary>Where a bus is, and how to open it.</summary>
internal abstract record BusAddress
{
    /// <summary>Blocks for at most a few seconds.</summary>
    /// <exception cref="IOException">The bus cannot be opened now.</exception>
    public abstract ICanLink Open(BusCounters counters);

    /// <summary>Where the device or its driver can be kept from sending, it is.</summary>
    public virtual ICanLink OpenToListen(BusCounters counters) => Open(counters);
}
