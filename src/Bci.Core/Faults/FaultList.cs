using System.Runtime.InteropServices;

namespace Bci.Core.Faults;

/// <param name="Fault">What is wrong.</param>
/// <param name="Subject">A node id or part number, up to 127. See <see cref="FaultRow.Subject"/>.</param>
/// <param name="Detail">Bits, a count, or a measured value in thousandths.</param>
internal readonly record struct ActiveFault(Fault Fault, int Subject = 0, long Detail = 0);

/// <summary>
/// The active alarms, or warnings. It is cleared and filled anew at each evaluation, so nothing lingers by mistake.
/// </summary>
internal sealed class FaultList(bool holdsAlarms)
{
    /// <summary>Room for one fault of every battery, so that the first fault allocates nothing.</summary>
    public const int UsualCapacity = 128;

    private readonly List<ActiveFault> _active = new(UsualCapacity);
    private readonly FaultSet _activeSubjects = new();

    public ReadOnlySpan<ActiveFault> Active => CollectionsMarshal.AsSpan(_active);

    /// <summary>As 0x3101 has them.</summary>
    public uint WireBits { get; private set; }

    /// <summary>The second word, for the faults that came after the first was full.</summary>
    public uint SecondWireBits { get; private set; }

    public bool HasUndervoltage => Has(Fault.Undervoltage) || Has(Fault.BatteryUndervoltage) || Has(Fault.CellUndervoltage);

    public bool Has(Fault fault) => _activeSubjects.HasAny(fault);

    public void Clear()
    {
        foreach (ActiveFault fault in _active)
        {
            _activeSubjects.Remove(fault);
        }

        _active.Clear();
        WireBits = 0;
        SecondWireBits = 0;
    }

    public void RaiseIf(bool condition, Fault fault, int subject = 0, long detail = 0)
    {
        if (condition)
        {
            Raise(fault, subject, detail);
        }
    }

    public void Raise(Fault fault, int subject = 0, long detail = 0)
    {
        var active = new ActiveFault(fault, subject, detail);
        if (!_activeSubjects.Add(active))
        {
            return;
        }

        FaultRow row = FaultTable.Of(fault);
        int? bit = holdsAlarms ? row.AlarmBit : row.WarningBit;
        WireBits |= 1u << (bit ?? throw new InvalidOperationException($"{fault} does not belong in this list."));
        SecondWireBits |= 1u << row.SecondBit ?? 0;
        _active.Add(active);
    }

    /// <summary>Whatever its detail.</summary>
    public bool Contains(ActiveFault fault) => _activeSubjects.Contains(fault);
}
