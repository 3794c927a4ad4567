using Bci.Core.Configuration;
using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Host.Configuration;
using Bci.Host.Simulator;
using Bci.Simulation.Batteries;

namespace Bci.Host.Scenarios;

/// <summary>Whether a scenario can be played against a controller as that is configured, and with which bank.</summary>
/// <param name="installation">What its configuration file says.</param>
/// <param name="settings">Its own, before any scenario.</param>
internal sealed class RigFit(Dictionary<string, string> installation, Settings settings)
{
    public bool HasStrings => installation["control.mode"] == Names.SnakeCase(Mode.Controller);

    public Line[] Lines => [.. Enum.GetValues<Line>().Where(line => installation.ContainsKey(WiringReader.KeyOf(line)))];

    public bool ListsBatteries => installation.ContainsKey("bank.strings");

    private string Profile => installation["bank.profile"];

    private int Series => (int)settings[SettingTable.Series];

    private int Parallel => (int)settings[SettingTable.Parallel];

    /// <summary>What the scenario leaves open is as the controller has it.</summary>
    /// <param name="plan">The scenario's.</param>
    /// <param name="known">The controller's batteries.</param>
    public SimulationOptions BankFor(PlantPlan plan, IReadOnlyList<int> known)
    {
        SimulationOptions bank = plan.Bank;
        bool isSimulated = SimulationOptions.ProfileNames(Brand.All).Contains(Profile);
        bool takesProfile = isSimulated && !plan.Stated.Contains("profile") && Profile != bank.Batteries.ProfileName;
        return bank with
        {
            Batteries = takesProfile ? SimulationOptions.KindOf(Profile, bank.Batteries.Pdos) : bank.Batteries,
            Series = Series,
            Parallel = HasStrings ? bank.Parallel : Parallel,
            NodeIds = !HasStrings && known.Count == Series * Parallel ? known : null,
            SlaveNodeId = int.Parse(installation.GetValueOrDefault("slave.node_id", "1")),
        };
    }

    /// <summary>Why its [plant] cannot be had, or null.</summary>
    public string? WhyNot(PlantPlan plan, bool hasCharger)
    {
        SimulationOptions bank = plan.Bank;
        int strings = HasStrings ? Parallel : 0;
        string profile = bank.Batteries.ProfileName;
        string? virtualKey = plan.Stated.Intersect(PlantPlan.VirtualKeys).FirstOrDefault();
        bool needsCharger = plan.Stated.Contains("charger") && bank.ChargerAmperes > 0;
        bool isOtherLayout =
            IsOther("series", bank.Series, Series) || (!HasStrings && IsOther("parallel", bank.Parallel, Parallel));
        return plan switch
        {
            _ when installation["control.mode"] == Names.SnakeCase(Mode.String) => "a substring takes no commands from a test.",
            _ when plan.Rig.Groups.Count > 0 => "plant.group needs the virtual clock.",
            _ when installation.ContainsKey("group1.bus") => "the controller has groups, which a rig cannot simulate.",
            _ when bank.Strings != strings => $"it is for {Describe(bank.Strings)}, and this is {Describe(strings)}.",
            _ when isOtherLayout => $"it is for another layout than the controller's {Series}S{Parallel}P.",
            _ when IsOther("profile", profile, Profile) => $"it is for profile {profile}, and not {Profile}.",
            _ when virtualKey is not null => $"plant.{virtualKey} needs the virtual clock.",
            _ when needsCharger && !hasCharger => "its charger needs a slave bus that speaks CANopen, and --slave-bus.",
            _ => WhyNotWired(plan),
        };

        bool IsOther<T>(string key, T wanted, T actual) => plan.Stated.Contains(key) && !Equals(wanted, actual);

        static string Describe(int strings) => strings == 0 ? "a standalone controller" : $"a bank of {strings} substrings";
    }

    /// <summary>Whether the simulated charger can hear the controller.</summary>
    public bool SpeaksToCharger => installation.GetValueOrDefault("slave.module") == "canopen";

    private string? WhyNotWired(PlantPlan plan)
    {
        foreach ((string key, Line[] lines, _) in PlantPlan.Wirings.Where(wiring => plan.Stated.Contains(wiring.Key)))
        {
            bool isWanted = plan.Rig.Lines.Contains(lines[0]);
            if (lines.Where(line => Lines.Contains(line) != isWanted).Select(WiringReader.KeyOf).FirstOrDefault() is { } other)
            {
                return isWanted
                    ? $"it needs {other} for plant.{key}, and this controller lacks that line."
                    : $"it sets plant.{key} to false, and this controller has {other}.";
            }
        }

        return null;
    }
}
