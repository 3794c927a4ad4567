using Bci.Core.Text;
using Bci.Gateway.Wires;
using Bci.Host.Storage;

namespace Bci.Host.Watching;

/// <summary>Picks the batteries' bus out of a log that has several interfaces.</summary>
/// <param name="wanted">Null is the first, or a recording's master bus.</param>
internal sealed class ChannelChoice(string? wanted)
{
    private static readonly string[] RecordingChannels = [RecordingText.NoteChannel, .. Names.All<Port>()];

    private string? _chosen = wanted;
    private string? _lastLeftOut;
    private long _framesLeftOut;

    public string? Warning =>
        _framesLeftOut == 0
            ? null
            : $"Only channel {_chosen} was replayed, and {_framesLeftOut} frames of others were left out. "
                + $"To replay another, give --channel {_lastLeftOut}.";

    /// <summary>Call it for each frame.</summary>
    public bool Takes(string channel)
    {
        bool isOfRecording = RecordingChannels.Contains(channel);
        _chosen ??= isOfRecording ? Names.SnakeCase(Port.Master) : channel;
        if (channel == _chosen)
        {
            return true;
        }

        // A recording is known to have other ports.
        if (!isOfRecording || !RecordingChannels.Contains(_chosen))
        {
            _lastLeftOut = channel;
            _framesLeftOut++;
        }

        return false;
    }
}
