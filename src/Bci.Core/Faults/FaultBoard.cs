using System.Runtime.InteropServices;

namespace Bci.Core;

/// <param name="Fault">What is wrong.</param>
/// <param name="Subject">A node id or part number, up to 127. See <see cref="FaultRow.Subject"/>.</param>
/// <param name="Detail">Bits, a count, or a measured value in thousandths.</param>
internal readonly record struct ActiveFault(Fault Fault, int Subject = 0, long Detail = 0);

/// <summary>The alarms, or the warnings, that stand. It is wiped and filled anew at each look, so nothing lingers by mistake.</summary>
internal sealed class FaultBoard(bool holdsAlarms)
{
    private readonly List<ActiveFault> _standing = [];
    private readonly List<ActiveFault> _reported = [];
    private readonly UInt128[] _standingSubjects = new UInt128[FaultTable.Rows.Length];
    private readonly UInt128[] _reportedSubjects = new UInt128[FaultTable.Rows.Length];

    public ReadOnlySpan<ActiveFault> Standing => CollectionsMarshal.AsSpan(_standing);

    /// <summary>As 0x3101 has them.</summary>
    public uint WireBits { get; private set; }

    public bool Has(Fault fault) => _standingSubjects[(int)fault] != 0;

    public void Wipe()
    {
        foreach (ActiveFault fault in _standing)
        {
            _standingSubjects[(int)fault.Fault] = 0;
        }

        _standing.Clear();
        WireBits = 0;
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
        if (Mark(_standingSubjects, active))
        {
            FaultRow row = FaultTable.Of(fault);
            WireBits |= 1u << ((holdsAlarms ? row.AlarmBit : row.WarningBit) ?? throw new InvalidOperationException($"{fault} does not belong on this board."));
            _standing.Add(active);
        }
    }

    /// <summary>Tells what has come and gone since the last call.</summary>
    public void ReportChanges(IEventSink events, TimeSpan now)
    {
        foreach (ActiveFault fault in _standing)
        {
            if (Mark(_reportedSubjects, fault))
            {
                _reported.Add(fault);
                events.Record(new BankEvent(now, holdsAlarms ? EventKind.AlarmRaised : EventKind.WarningRaised) { Fault = fault });
            }
        }

        for (int i = _reported.Count - 1; i >= 0; i--)
        {
            ActiveFault fault = _reported[i];
            if ((_standingSubjects[(int)fault.Fault] & (UInt128.One << fault.Subject)) == 0)
            {
                _reportedSubjects[(int)fault.Fault] &= ~(UInt128.One << fault.Subject);
                _reported.RemoveAt(i);
                events.Record(new BankEvent(now, holdsAlarms ? EventKind.AlarmCleared : EventKind.WarningCleared) { Fault = fault });
            }
        }
    }

    /// <summary>False if it was marked already.</summary>
    private static bool Mark(UInt128[] subjects, ActiveFault fault)
    {
        UInt128 before = subjects[(int)fault.Fault];
        subjects[(int)fault.Fault] |= UInt128.One << fault.Subject;
        return subjects[(int)fault.Fault] != before;
    }
}
