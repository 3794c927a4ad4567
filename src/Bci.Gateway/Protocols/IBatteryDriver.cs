using Bci.CanOpen.Pdos;
using Bci.Core.Banks;

namespace Bci.Gateway.Protocols;

/// <summary>Keeps what is known of one battery up to date.</summary>
internal interface IBatteryDriver
{
    Battery Battery { get; }

    /// <summary>Whether the battery has yet to answer to the latest <see cref="SwitchHeater"/>.</summary>
    bool IsHeaterPending => false;

    /// <summary>What one of its four PDOs has been set up to carry.</summary>
    PdoLayout? PdoAt(int slot) => null;

    /// <summary>For a replay: one field of such a PDO, with its offset in bits.</summary>
    void RecallPdo(int slot, int lengthBytes, PdoMapping mapping, int offset)
    {
    }

    void SwitchHeater(bool on, TimeSpan now) { }

    /// <summary>Null is a charger that says nothing, or none.</summary>
    void TellChargerStatus(bool? isReady, TimeSpan now) { }

    /// <summary>A person accepts that the battery no longer has something optional that it once gave.</summary>
    void AcceptWhatIsLacking() { }

    /// <summary>Restarts the battery, where that can be done.</summary>
    void Reset() { }
}
