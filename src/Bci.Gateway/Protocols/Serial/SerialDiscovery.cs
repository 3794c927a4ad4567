using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.Serial;

/// <summary>Knows which addresses a scan has yet to try. <see cref="SerialBus"/> asks them.</summary>
internal sealed class SerialDiscovery(IdRange addresses) : Discovery
{
    /// <summary>One lost frame must not take a pack off the list.</summary>
    private const int Tries = 2;

    private readonly int[] _triesLeft = new int[addresses.Last + 1];
    private int _unscanned;

    public override int? ScanPercent => _unscanned == 0 ? null : 100 - (100 * _unscanned / addresses.Count);

    public bool IsUnscanned(int address) => _triesLeft[address] > 0;

    public void NoteResult(int address, bool isThere, TimeSpan now)
    {
        _triesLeft[address] = isThere ? 0 : _triesLeft[address] - 1;
        if (IsUnscanned(address))
        {
            return;
        }

        Remove(address);
        if (isThere)
        {
            Add(new Device(address, null, null, IsBattery: true));
        }

        if (--_unscanned == 0)
        {
            ScanFinished?.Invoke(now);
        }
    }

    protected override void BeginScan(TimeSpan now)
    {
        _triesLeft.AsSpan(addresses.First).Fill(Tries);
        _unscanned = addresses.Count;
    }
}
