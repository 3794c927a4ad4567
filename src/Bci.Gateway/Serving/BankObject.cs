using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.Gateway.Control;

namespace Bci.Gateway.Serving;

/// <summary>When a new value sends the PDOs that carry it, without waiting for their timers.</summary>
internal enum PdoTrigger
{
    Never,
    OnChange,

    /// <summary>A limit that falls cannot wait.</summary>
    OnFall,

    /// <summary>When a current in milliamperes jumps, or ends.</summary>
    OnJump,
}

/// <summary>A read-only object of the controller, and where its value comes from.</summary>
/// <param name="Description">Its entry in the EDS.</param>
/// <param name="Meaning">Unit and coding, for the reference page.</param>
/// <param name="Value">In the object's own unit. Null is unknown.</param>
/// <param name="PdoTrigger">When it is an event for PDOs.</param>
internal sealed record BankObject(EdsEntry Description, string Meaning, Func<Controller, double?> Value, PdoTrigger PdoTrigger)
{
    private const int JumpMilliamperes = 250;

    // The end of the range is the "no value" code: all ones, or for a signed type the lowest number.
    private readonly long _noValue = (long)(Description.Type.IsSigned ? Description.Type.MinValue : Description.Type.MaxValue);
    private readonly long _lowest = Description.Type.IsSigned ? (long)Description.Type.MinValue + 1 : 0;
    private readonly long _highest =
        (long)Description.Type.MaxValue - (Description.Type.IsSigned || !Description.IsPdoMappable ? 0 : 1);

    public ulong NoValueCode => (ulong)_noValue & LittleEndian.Mask(Description.Type.SizeBytes * 8);

    /// <summary>A value that does not fit saturates. It never wraps, and never turns into the "no value" code.</summary>
    public void Publish(DictionaryEntry entry, Controller controller)
    {
        if (Value(controller) is not { } value)
        {
            entry.SetUnknown(NoValueCode);
            return;
        }

        long number = (long)Math.Clamp(Math.Round(value), _lowest, _highest);
        entry.Set((ulong)number, PdoTrigger != PdoTrigger.Never && IsEvent(number, entry.Raw));
    }

    private bool IsEvent(long number, ulong rawBefore)
    {
        if (PdoTrigger == PdoTrigger.OnChange)
        {
            return true;
        }

        long before = (long)Description.Type.ToInteger(rawBefore);
        return PdoTrigger == PdoTrigger.OnFall
            ? Math.Abs(number) < Math.Abs(before)
            : number == 0 || Math.Abs(number - before) > JumpMilliamperes + Math.Abs(before / 100);
    }
}
