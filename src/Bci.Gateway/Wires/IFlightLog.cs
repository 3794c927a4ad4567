using Bci.CanOpen;

namespace Bci.Gateway.Wires;

/// <summary>Keeps what the controller has lately heard, sent and noted. No call blocks.</summary>
internal interface IFlightLog
{
    void Add(Port port, in CanFrame frame, TimeSpan now);

    void Note(in CanFrame note, TimeSpan now);
}

/// <param name="At">By the controller's clock.</param>
/// <param name="Port">Null for a note.</param>
/// <param name="Frame">What it was.</param>
internal readonly record struct TimedFrame(TimeSpan At, Port? Port, CanFrame Frame);
