using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;

namespace Bci.Core.Protection;

/// <summary>Finds the guards that have lost their input.</summary>
internal sealed class BlindnessWatch
{
    private const Measurements GuardsOfDischargeOnly =
        Measurements.Soc | Measurements.DischargeLimit | Measurements.DischargeVoltage | Measurements.CellVoltageMin;

    /// <summary>A string guards its own cells, and its controller needs only its limits.</summary>
    private const Measurements LimitsOfString =
        Measurements.ChargeRequest | Measurements.DischargeLimit | Measurements.ChargeVoltage;

    /// <summary>A battery that has been away gets this long to be read again before that is worth a warning.</summary>
    private static readonly TimeSpan TimeToReturn = TimeSpan.FromSeconds(10);

    private readonly TimeSpan?[] _presentSince = new TimeSpan?[Layout.HighestNodeId + 1];

    public bool IsBlind { get; private set; }

    public Stops Stops { get; private set; }

    /// <summary>A person accepts that a battery no longer has what it says that it lacks, as after new firmware.</summary>
    public static void Reset(Bank bank, TimeSpan now)
    {
        foreach (Battery battery in bank.Members)
        {
            battery.Forget(battery.Lost(now) & battery.Refused);
        }
    }

    public void Evaluate(Bank bank, FaultList warnings, TimeSpan now)
    {
        IsBlind = false;
        Stops = default;
        foreach (Battery battery in bank.Members)
        {
            ref TimeSpan? presentSince = ref _presentSince[battery.NodeId];
            presentSince = battery.IsPresent(now) ? presentSince ?? now : null;
            if (presentSince is null && battery.HasOwnSwitches)
            {
                // It has left the limits, or else it opens the bank.
                continue;
            }

            Measurements needed = bank.IsOfStrings ? LimitsOfString : ~Measurements.None;
            Measurements lost = battery.Lost(now) & needed;
            battery.Owed &= lost;
            IsBlind |= lost != Measurements.None;
            if ((lost & ~GuardsOfDischargeOnly) != Measurements.None)
            {
                Stops = Stops.And(Flow.Charge, LimitCode.GuardBlind, battery.NodeId);
            }

            if (presentSince is not null && (battery.IsVerified || now - presentSince >= TimeToReturn))
            {
                // A battery that has fallen silent altogether is about to be missing, which says it better.
                Measurements leftOut = lost == Measurements.None ? lost : battery.Lost(battery.Voltage.TakenAt) & needed;
                battery.Owed |= leftOut;
                warnings.RaiseIf(leftOut != Measurements.None, Fault.GuardBlind, battery.NodeId, (long)leftOut);
                warnings.RaiseIf(
                    battery.OutOfRange != Measurements.None,
                    Fault.ValueOutOfRange,
                    battery.NodeId,
                    (long)battery.OutOfRange);
            }
        }
    }
}
