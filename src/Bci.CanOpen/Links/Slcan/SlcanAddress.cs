namespace Bci.CanOpen.Links.Slcan;

internal sealed record SlcanAddress(string Path, int BitsPerSecond) : BusAddress
{
    public const int DefaultBitsPerSecond = 250_000;

    public override ICanLink Open(BusCounters counters) => SlcanLink.Open(this, counters);

    public override ICanLink OpenToListen(BusCounters counters) => SlcanLink.Open(this, counters, onlyListens: true);

    public override string ToString() =>
        BitsPerSecond == DefaultBitsPerSecond ? $"slcan:{Path}" : $"slcan:{Path}?bitrate={BitsPerSecond}";
}
