using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Wiring;
using Bci.Gateway.Io;
using Bci.Gateway.Modules;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Setup;

/// <summary>What is wired where. Unlike the settings, it changes only with a restart.</summary>
internal sealed record Installation(BatteryProfile Profile, IReadOnlyList<WiredLine> Lines)
{
    public Mode Mode { get; init; }

    public Role Role { get; init; }

    /// <summary>Those of the file.</summary>
    public BankNames Names { get; init; } = BankNames.None;

    /// <summary>How long a PLC on Modbus may leave the watchdog register unchanged. Null is no watchdog.</summary>
    public TimeSpan? ModbusWatchdog { get; init; }

    public int MasterNodeId { get; init; } = 1;

    public int SlaveNodeId { get; init; } = 1;

    public int MasterBitsPerSecond { get; init; } = 250_000;

    /// <summary>Another master asks the batteries, and the controller goes by the answers that it overhears.</summary>
    public bool Listens { get; init; }

    public IReadOnlyList<Group> Groups { get; init; } = [];

    /// <summary>What J2 speaks. Null is CANopen.</summary>
    public ModuleKind? SlaveModule { get; init; }

    public ModuleKind? Rs485Module { get; init; }

    public ModuleOptions ModuleOptions { get; init; } = new();

    /// <summary>The profile's, and what follows from the bus.</summary>
    public IReadOnlyDictionary<Setting, double> Defaults
    {
        get
        {
            var defaults = new Dictionary<Setting, double>(Profile.Defaults);
            if (Protocol.RoundOf(Profile, MasterBitsPerSecond, Listens) is { } round)
            {
                defaults[SettingTable.SecondsForEachBattery] = round.SecondsEach;
                defaults[SettingTable.SecondsToSpare] = round.SecondsToSpare;
            }

            if (Groups.Count > 0)
            {
                defaults[SettingTable.BatteriesOnOtherBuses] = CountInGroups;
            }

            return defaults;
        }
    }

    /// <summary>The batteries that the file lists, string by string. Null leaves it to a scan.</summary>
    public IReadOnlyList<int>? Batteries { get; init; }

    /// <summary>The length of the strings, where the file spells them out.</summary>
    public int? ListedSeries { get; init; }

    /// <summary>
    /// What is spoken on the master bus. A controller's strings are CANopen nodes, whatever their batteries are.
    /// </summary>
    public BatteryProtocol Protocol => Mode == Mode.Controller ? ProtocolRegistry.Usual : ProtocolRegistry.Of(Profile);

    /// <summary>Batteries on the bus that have nothing to do with the bank.</summary>
    public IReadOnlyList<int> IgnoredBatteries { get; init; } = [];

    /// <summary>Only packs with switches of their own can do without.</summary>
    public bool HasContactors => AssumesContactors || IsWired(Line.MainHigh);

    /// <summary>For a watcher or a replay, which has no lines but decides as if it had.</summary>
    public bool AssumesContactors { get; init; }

    private int CountInGroups => Groups.Sum(group => group.Ids.Count);

    /// <summary>Null for a battery of the master bus.</summary>
    public Group? GroupOf(int nodeId) => Groups.FirstOrDefault(group => group.Has(nodeId));

    /// <summary>Null for a port without batteries.</summary>
    public Installation? BatteriesAt(Port port) =>
        port == Port.Master ? this : Groups.FirstOrDefault(group => group.Port == port)?.Bus;

    public bool IsWired(Line line) => Lines.Any(wired => wired.Line == line);

    public IEnumerable<SettingConflict> Check(Settings settings) =>
        [.. FindContradictions(settings), .. FindImplausible(settings)];

    public IEnumerable<SettingConflict> FindContradictions(Settings settings) =>
        [
            .. SettingRules.Check(settings, Mode, IsWired(Line.BusVoltage), Batteries?.Count + CountInGroups),
            .. CheckBatteries(settings),
            .. CheckPorts(settings),
            .. CheckGroups(settings),
        ];

    /// <summary>Until the batteries have told their nominal voltage, a value need only suit one of the make's models.</summary>
    public IEnumerable<SettingConflict> FindImplausible(Settings settings) => FindImplausible(settings, candidate => candidate);

    /// <summary>
    /// Lets the defaults count in place of voltages that cannot be meant, and of those that then no longer fit.
    /// </summary>
    public Settings IgnoringImplausible(Settings settings)
    {
        SettingConflict? conflict = FindImplausible(settings).FirstOrDefault();
        while (conflict?.Settings.FirstOrDefault(setting => setting.IsBatteryVoltage && settings.IsUsersChoice(setting))
                is { } culprit)
        {
            settings = settings.Ignoring(culprit, conflict.Message);
            conflict = FindImplausible(settings).Concat(FindContradictions(settings)).FirstOrDefault();
        }

        return settings;
    }

    /// <summary>The rules that are on, but can never get their value from batteries of this profile.</summary>
    public IEnumerable<Fault> RulesWithoutValue(Settings settings) =>
        SettingTable
            .Protection.Where(rule => rule.IsOn(settings) && Mode != Mode.Controller)
            .Select(rule => rule.Rule)
            .Where(rule => !Profile.Measures(rule.Gauge) || (rule.AlarmsOnlyWhileCharging && !Profile.MeasuresCurrent))
            .Select(rule => rule.Fault);

    /// <summary>
    /// What the controller has learned is not refused for the user's values. Those give way, if they now make no sense.
    /// </summary>
    public Settings Change(Settings settings, IReadOnlyDictionary<Setting, double?> changes, Source source) =>
        source == Source.Controller ? IgnoringImplausible(settings.With(changes)) : settings.With(changes);

    private IEnumerable<SettingConflict> CheckBatteries(Settings settings)
    {
        if (ListedSeries is { } series && series != settings[SettingTable.Series])
        {
            yield return new($"bank.series must be {series}, the length of the strings in bank.strings.", SettingTable.Series);
        }

        if (settings.Is(SettingTable.HeaterStrategy, "on_charger") && !Profile.MeasuresCurrent)
        {
            yield return new(
                $"heater.strategy = \"on_charger\" needs measured current, which profile {Profile.Name} lacks.",
                SettingTable.HeaterStrategy);
        }

        double count = settings[SettingTable.Series] * settings[SettingTable.Parallel];
        double minimum = settings[SettingTable.MinimumBatteries];
        if (minimum > count)
        {
            yield return new(
                $"bank.minimum_batteries must be at most {count}, the number of batteries.",
                SettingTable.MinimumBatteries);
        }
        else if (minimum < count && (!Profile.HasOwnSwitches || Mode == Mode.Controller))
        {
            yield return new(
                "bank.minimum_batteries is only for packs with switches of their own, on this controller's own bus. "
                    + "Any other battery that is not heard could come to harm. Take it out.",
                SettingTable.MinimumBatteries);
        }

        if (count - CountInGroups > 1 && Profile.IsAloneOnBus && Mode != Mode.Controller)
        {
            yield return new(
                $"master.bus can have only 1 battery, since the messages of profile {Profile.Name} do not tell whose they are. "
                    + "Lower bank.series and bank.parallel, or give each further pack a [[group]] with a bus of its own.",
                SettingTable.Series,
                SettingTable.Parallel);
        }

        if (settings[SettingTable.Series] > Profile.MaxInSeries)
        {
            yield return new(
                $"bank.series must be at most {Profile.MaxInSeries}: "
                    + $"batteries of profile {Profile.Name} may not be in longer strings.",
                SettingTable.Series);
        }
    }

    /// <summary>What the bank's own checks have found already is not said again for each group.</summary>
    private IEnumerable<SettingConflict> CheckGroups(Settings settings)
    {
        if (Groups.Count > 0 && settings[SettingTable.Parallel] <= CountInGroups)
        {
            string message = $"bank.parallel counts all packs: the {CountInGroups} in groups, and those of master.bus.";
            return [new(message, SettingTable.Parallel)];
        }

        return Groups.SelectMany(group => group.Check(settings, own => FindOwn(group, own)));

        IEnumerable<SettingConflict> FindOwn(Group group, Settings own) =>
            SettingRules
                .Check(own, Mode, IsWired(Line.BusVoltage), listedBatteries: null)
                .Concat(FindImplausible(settings, group.SettingsIn))
                .Where(conflict => conflict.Settings.Intersect(own.DifferencesFrom(settings)).Any(Group.MayGive));
    }

    /// <param name="settings">The bank's.</param>
    /// <param name="derive">Makes those that are to be checked of them.</param>
    private SettingConflict[] FindImplausible(Settings settings, Func<Settings, Settings> derive)
    {
        bool isModelKnown = Profile.ModelVolts.Count == 0 || settings.IsUsersChoice(SettingTable.NominalVoltage);
        IEnumerable<Settings> candidates = isModelKnown
            ? [settings]
            : Profile.ModelVolts.Select(volts => settings.With([new(SettingTable.NominalVoltage, volts)]));
        return candidates.Select(each => Plausibility.Check(derive(each)).ToArray()).MinBy(conflicts => conflicts.Length)!;
    }

    private IEnumerable<SettingConflict> CheckPorts(Settings settings)
    {
        ModuleKind?[] modules = [SlaveModule, Rs485Module];
        foreach (string problem in modules.Select(module => module?.WhyItCannotExpress(settings)).OfType<string>())
        {
            yield return new(
                problem,
                SettingTable.Series,
                SettingTable.NominalVoltage,
                SettingTable.EndOfChargeVoltage,
                SettingTable.EndOfDischargeVoltage);
        }

        if (settings[SettingTable.ChargerNodeId] == SlaveNodeId)
        {
            yield return new("charger.node_id must differ from slave.node_id.", SettingTable.ChargerNodeId);
        }

        double inSeries = Mode == Mode.Controller ? 1 : settings[SettingTable.Series];
        int count = (int)(inSeries * settings[SettingTable.Parallel]) - CountInGroups;
        double minSeconds = Protocol.MinMissingAfterSeconds(settings, count, MasterBitsPerSecond);
        if (settings[SettingTable.MissingAfter] < minSeconds)
        {
            yield return new(
                $"bank.missing_after_s must be at least {minSeconds}, since the bus cannot poll {count} batteries any faster.",
                SettingTable.MissingAfter);
        }
    }
}
