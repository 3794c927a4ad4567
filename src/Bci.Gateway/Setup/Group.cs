using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Gateway.Profiles;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Setup;

/// <summary>Further packs on a bus of their own, in parallel with those of the master bus.</summary>
/// <param name="Port">Its bus.</param>
/// <param name="Bus">Its packs by their addresses, as if they were a bank of their own.</param>
/// <param name="Ids">The node ids under which those are shown, in the same order.</param>
/// <param name="StrangerId">Stands for any pack on its bus that is not listed.</param>
/// <param name="File">The settings that the file gives for this group alone.</param>
internal sealed record Group(
    Port Port,
    Installation Bus,
    IReadOnlyList<int> Ids,
    int StrangerId,
    IReadOnlyDictionary<Setting, double> File)
{
    /// <summary>From 1.</summary>
    public int Number => Port - Port.FirstGroup + 1;

    public IReadOnlyList<int> Addresses => Bus.Batteries!;

    /// <summary>Null where its packs tell it themselves.</summary>
    public double? StatedNominalVolts =>
        File.TryGetValue(SettingTable.NominalVoltage, out double volts)
        || (Bus.Profile.ModelVolts.Count == 0 && Bus.Profile.Defaults.TryGetValue(SettingTable.NominalVoltage, out volts))
            ? volts
            : null;

    /// <summary>Whether a [[group]] may have a value of its own for it.</summary>
    public static bool MayGive(Setting setting) => setting.Key.Split('.')[0] is "battery" or "protection";

    public bool Has(int nodeId) => nodeId == StrangerId || Ids.Contains(nodeId);

    public int IdOf(int address) => PositionOf(address, Addresses) is { } position ? Ids[position] : StrangerId;

    public int? AddressOf(int nodeId) => PositionOf(nodeId, Ids) is { } position ? Addresses[position] : null;

    /// <summary>Its own profile's defaults, under what the user has set for the bank, under what is set for the group.</summary>
    public Settings SettingsIn(Settings bank)
    {
        var chosen = SettingTable.All.Where(bank.IsUsersChoice).ToDictionary(each => each, each => bank[each]);
        foreach ((Setting setting, double value) in File)
        {
            chosen[setting] = value;
        }

        chosen[SettingTable.NominalVoltage] = bank[SettingTable.NominalVoltage];
        chosen[SettingTable.Parallel] = Ids.Count;
        chosen.Remove(SettingTable.MinimumBatteries);
        chosen.Remove(SettingTable.MissingAfter);
        IReadOnlyDictionary<Setting, double> defaults = (Bus with { Profile = Bus.Profile.Completed(chosen) }).Defaults;
        var own = new Settings(defaults, chosen, new Dictionary<Setting, double>());

        // Each bus has its own pace, so the bank's time can only lengthen that of the group.
        double banksSeconds = bank[SettingTable.MissingAfter];
        bool isLengthened = bank.IsUsersChoice(SettingTable.MissingAfter) && banksSeconds > own[SettingTable.MissingAfter];
        return isLengthened ? own.With([new(SettingTable.MissingAfter, banksSeconds)]) : own;
    }

    /// <param name="bank">The settings to check.</param>
    /// <param name="find">What is wrong with the group's own that follow from them.</param>
    public IEnumerable<SettingConflict> Check(Settings bank, Func<Settings, IEnumerable<SettingConflict>> find)
    {
        double banksVolts = bank[SettingTable.NominalVoltage];
        if (StatedNominalVolts is { } volts && NominalVoltages.Differ(volts, banksVolts))
        {
            string message = $"The packs of {Port.Name} have a nominal voltage of {volts} V, and the bank has {banksVolts} V. "
                + "Packs of different voltages cannot be in parallel. If they are alike, set battery.nominal_v for the bank.";
            return [new(message, SettingTable.NominalVoltage) { Group = Number }];
        }

        return find(SettingsIn(bank))
            .Select(conflict => conflict with { Message = $"In {Port.Name}: {conflict.Message}", Group = Number });
    }

    private static int? PositionOf(int wanted, IReadOnlyList<int> list)
    {
        for (int i = 0; i < list.Count; i++)
        {
            if (list[i] == wanted)
            {
                return i;
            }
        }

        return null;
    }
}
