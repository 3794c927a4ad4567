namespace Bci.Gateway;

/// <summary>When a new value sends the PDOs that carry it, without waiting for their timers.</summary>
internal enum Announce
{
    Never,
    OnChange,

    /// <summary>A limit that falls cannot wait.</summary>
    OnFall,
}

/// <summary>A read-only object of the controller, and where its value comes from.</summary>
/// <param name="Description">Its entry in the EDS.</param>
/// <param name="Meaning">Unit and coding, for the reference page.</param>
/// <param name="Value">In the object's own unit. Null is unknown.</param>
/// <param name="Announce">When it is an event for PDOs.</param>
internal sealed record BankObject(EdsEntry Description, string Meaning, Func<Controller, double?> Value, Announce Announce)
{
    // The end of the range is the "no value" code: all ones, or for a signed type the lowest number.
    private readonly long _noValue = (long)(Description.Type.IsSigned ? Description.Type.MinValue : Description.Type.MaxValue);
    private readonly long _lowest = Description.Type.IsSigned ? (long)Description.Type.MinValue + 1 : 0;
    private readonly long _highest = (long)Description.Type.MaxValue - (Description.Type.IsSigned || !Description.IsPdoMappable ? 0 : 1);

    /// <summary>A value that does not fit saturates. It never wraps, and never turns into the "no value" code.</summary>
    public void Publish(DictionaryEntry entry, Controller controller)
    {
        if (Value(controller) is not { } value)
        {
            entry.SetUnknown((ulong)_noValue & LittleEndian.Mask(entry.SizeBytes * 8));
            return;
        }

        long number = (long)Math.Clamp(Math.Round(value), _lowest, _highest);
        bool isEvent = Announce == Announce.OnChange || (Announce == Announce.OnFall && Math.Abs(number) < Int128.Abs(Description.Type.ToInteger(entry.Raw)));
        entry.Set((ulong)number, isEvent);
    }
}
