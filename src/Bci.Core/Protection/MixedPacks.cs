using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;

namespace Bci.Core.Protection;

/// <summary>Finds a pack with another number of cells, which may join after the bank has closed.</summary>
internal static class MixedPacks
{
    /// <summary>No charge voltage suits both, so charge stops. Discharge goes on, since each pack guards its own cells.</summary>
    public static Stops Evaluate(Bank bank, Settings settings, FaultList warnings)
    {
        Stops stops = default;
        if (!AreMixed(bank))
        {
            return stops;
        }

        foreach (Battery pack in bank.Members)
        {
            if (NominalVoltages.Differ(pack.CountedNominalVolts, settings[SettingTable.NominalVoltage]))
            {
                warnings.Raise(Fault.MixedVoltages, pack.NodeId);
                stops = stops.And(Flow.Charge, LimitCode.MixedVoltages, pack.NodeId);
            }
        }

        return stops;
    }

    private static bool AreMixed(Bank bank)
    {
        double? firstVolts = null;
        foreach (Battery pack in bank.Members)
        {
            firstVolts ??= pack.CountedNominalVolts;
            if (NominalVoltages.Differ(pack.CountedNominalVolts, firstVolts))
            {
                return true;
            }
        }

        return false;
    }
}
