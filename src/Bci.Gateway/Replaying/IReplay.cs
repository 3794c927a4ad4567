using Bci.CanOpen;
using Bci.Gateway.Control;
using Bci.Gateway.Recording;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Replaying;

/// <summary>A controller on the virtual clock, which is fed from a file in the order of time.</summary>
internal interface IReplay
{
    /// <summary>Null before there is one.</summary>
    Controller? Controller { get; }

    /// <summary>Of a bus with batteries. False if it is damaged, or ends a message that is.</summary>
    bool Take(in CanFrame frame, TimeSpan now, Port port = Port.Master);

    /// <summary>False if it makes no sense.</summary>
    bool TakeNote(Note note, TimeSpan now);

    void Finish();
}
