using Bci.Gateway.Wires;

namespace Bci.Host.Watching;

/// <summary>Picks the batteries' bus out of a log that has several interfaces.</summary>
/// <param name="wanted">Null is the first, or a recording's master bus.</param>
internal sealed class ChannelChoice(string? wanted)
{
    private static readonly Dictionary<string, Port> RecordedPorts = PortList.All.ToDictionary(port => port.Name);

    private string? _chosen = wanted;
    private string? _lastLeftOut;
    private long _framesLeftOut;

    public string? Warning =>
        _framesLeftOut == 0
            ? null
            : $"Only channel {_chosen} was replayed, and {_framesLeftOut} frames of others were left out. "
                + $"To replay another, give --channel {_lastLeftOut}.";

    /// <summary>Call it for each frame. Null is one that is left out.</summary>
    /// <param name="channel">As the log names it.</param>
    /// <param name="hasGroups">Whether it is a recording of a bank with further buses.</param>
    public Port? PortOf(string channel, bool hasGroups)
    {
        bool isOfRecording = RecordedPorts.TryGetValue(channel, out Port port);
        if (hasGroups && isOfRecording)
        {
            return port.HasBatteries ? port : null;
        }

        _chosen ??= isOfRecording ? Port.Master.Name : channel;
        if (channel == _chosen)
        {
            return Port.Master;
        }

        // A recording is known to have ports without batteries.
        if (!isOfRecording || port.HasBatteries || !RecordedPorts.ContainsKey(_chosen))
        {
            _lastLeftOut = channel;
            _framesLeftOut++;
        }

        return null;
    }
}
