using Bci.CanOpen;

namespace Bci.Gateway.Protocols;

/// <summary>The latest frame of each identifier on a bus.</summary>
internal sealed class HeardFrames
{
    private const int MaxIdentifiers = 4096;

    private readonly Dictionary<uint, (CanFrame Frame, TimeSpan At)> _latest = [];

    public void Note(in CanFrame frame, TimeSpan now)
    {
        // Noise must not keep a battery's identifiers out for good.
        if (_latest.Count == MaxIdentifiers)
        {
            _latest.Clear();
        }

        _latest[frame.RawId] = (frame, now);
    }

    public CanFrame? Find(uint rawId, TimeSpan since) =>
        _latest.TryGetValue(rawId, out (CanFrame Frame, TimeSpan At) heard) && heard.At >= since ? heard.Frame : null;

    public IEnumerable<CanFrame> Since(TimeSpan since) =>
        _latest.Values.Where(heard => heard.At >= since).Select(heard => heard.Frame);
}
