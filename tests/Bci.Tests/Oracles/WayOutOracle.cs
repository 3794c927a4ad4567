using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Core.Heating;
using Bci.Core.Quantities;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Simulation.Batteries;
using Bci.Tests.Seeded;
using Bci.Tests.Support;

namespace Bci.Tests.Oracles;

/// <summary>Rule 13: a person with a charger gets the bank back to on, from wherever the faults have left it.</summary>
internal sealed class WayOutOracle : Oracle
{
    public static readonly string[] AllStarts =
    [
        "from empty",
        "from full",
        "from cold",
        "from empty and cold",
        "from uneven",
        "from asleep",
    ];

    /// <summary>An empty bank takes 1 Ah at a tenth of its capacity, in rounds of ten minutes.</summary>
    private const double PatienceSeconds = 1800;

    /// <summary>Charging and warming take hours, which are sped up by this much.</summary>
    private const double Haste = 30;

    private static readonly LevelSettings Overvoltage = SettingTable.RuleFor(Fault.BatteryOvervoltage).Alarm;

    private readonly HashSet<BatteryModel> _wereOvercharged = [];

    public WayOutOracle(Site site)
        : base(site) =>
        site.Ticked += _ => _wereOvercharged.UnionWith(site.Batteries.OfType<RackPack>().Where(pack =>
            pack.Cells.Soc > 1 && pack.Cells.Volts > site.SettingsOf(pack).Find(Overvoltage.Value)));

    /// <summary>What the batteries were like when the person began.</summary>
    public HashSet<string> Starts { get; } = [];

    private IEnumerable<LfpBattery> Cells => Site.Batteries.Select(battery => battery.Cells);

    private bool IsAnyAsleep => Site.Batteries.Any(battery => battery.Switches?.IsAsleep == true);

    /// <summary>A serial line with several packs is too slow for the loop that feeds heaters.</summary>
    private bool CanHeatFromCharger =>
        Site.IsWired(Line.Heater)
        && Site.Settings.Is(SettingTable.HeaterStrategy, "on_charger")
        && !SettingTable.IsPolledSlowly(Site.Settings);

    /// <summary>Some batteries need a workshop, or days of balancing, cooling or warming from outside.</summary>
    public void RepairWhatIsUnsound()
    {
        if (Site.Batteries.All(IsSound))
        {
            return;
        }

        foreach (LfpBattery cells in Cells)
        {
            cells.Soc = 0.6;
            cells.Celsius = 20;
        }
    }

    public void Connect()
    {
        NoteStart();
        Site.Give(Command.Off, byPlc: false);
        Site.Rig.Supervisor.SetHeater(HeaterControl.Off, Source.Http, Now);
        ScanUnlessKnown();
        Site.Give(Command.Reset, byPlc: false);

        TimeSpan start = Now;
        TimeSpan triedAt = Now;
        for (int goodSeconds = 0; goodSeconds < 4; PassASecond())
        {
            if (SecondsSince(start) >= PatienceSeconds)
            {
                throw new BrokenRuleException(13, $"the bank does not come back. {Describe()}");
            }

            if (SecondsSince(triedAt) >= 60)
            {
                TryMore();
                triedAt = Now;
            }

            if (!Site.Circuit.IsConnected)
            {
                HoldBusIfPacksCannot();
                Site.Give(IsAnyAsleep ? Command.Wake : Command.On, byPlc: false);
            }

            goodSeconds = IsBack() ? goodSeconds + 1 : 0;
        }

        Site.Circuit.ExternalVolts = null;
    }

    private string Describe()
    {
        IEnumerable<string> batteries = Cells.Take(4).Select(cells =>
            $"{cells.LowestCellVolts:0.00} to {cells.HighestCellVolts:0.00} V, {cells.Amperes:0.0} A, "
            + $"{cells.Celsius:0} °C, blocks {cells.Blocked}");
        string faults = string.Join(", ", Site.Bench.Alarms.Concat(Site.Bench.Warnings).Take(12));
        return $"It is {Site.Bench.State} with [{faults}], {Packs.LimitsOf(Site.Bench)}. Cells: {string.Join("; ", batteries)}.";
    }

    private bool IsSound(BatteryModel battery)
    {
        LfpBattery cells = battery.Cells;
        bool needsCharge = cells.LowestCellVolts < 3.11 || (Site.Settings.IsOn(SettingTable.SocSwitchOff) && cells.Soc < 0.22);
        bool staysFrozenAndEmpty = needsCharge && cells.Celsius < 5 && !CanHeatFromCharger;
        bool refusesNeededCharge = needsCharge && (battery.Switches?.AlsoOff & Flow.Charge) == Flow.Charge;

        // No contactor can stop that, and its alarm stands until the strings are level.
        bool isColdAndChargedByOthers = cells.Celsius < 2 && cells.Amperes > 0.01 * cells.CapacityAh;

        // A battery that cannot cut its own charge keeps its alarm until it has balanced.
        bool isOvercharged = battery.Switches is null && (battery.Bms.Alarms & Bms.CellOvervoltage) != 0;

        // So does one that was driven past the alarm level in spite of its switch. Simulated cells do not relax.
        isOvercharged |= _wereOvercharged.Contains(battery) && cells.Volts > Site.SettingsOf(battery).Find(Overvoltage.Recovery);

        // A battery that is overfull or ruined shows a fair voltage while a large current levels it with its neighbours.
        bool isLevelling = Math.Abs(cells.Amperes) > 0.5 * cells.CapacityAh;
        return cells is { LowestCellVolts: > 2.1, HighestCellVolts: < 3.72, Soc: < 1.005, Celsius: > -14 and < 45 }
            && !isLevelling
            && !staysFrozenAndEmpty
            && !refusesNeededCharge
            && !isColdAndChargedByOthers
            && !isOvercharged;
    }

    private void NoteStart()
    {
        bool isEmpty = Cells.Any(cells => cells.LowestCellVolts < 2.7);
        bool isCold = Cells.Any(cells => cells.Celsius < 0);
        bool isFull = Cells.Any(cells => cells.Soc >= 1);
        bool isUneven = Cells.Any(cells => cells.HighestCellVolts - cells.LowestCellVolts > 0.5);
        bool[] holds = [isEmpty, isFull, isCold, isEmpty && isCold, isUneven, IsAnyAsleep];
        Starts.UnionWith(AllStarts.Where((_, i) => holds[i]));
    }

    /// <summary>A scan cannot find a pack that sleeps, or learn its voltage, so the person presses its button first.</summary>
    private void ScanUnlessKnown()
    {
        Site.Bench.Run(1);
        if (!Site.Setup.Options.ListsBatteries || !Site.Settings.IsUsersChoice(SettingTable.NominalVoltage))
        {
            PressEveryButton();
            Site.Bench.Run(1);
            Site.Give(Command.Scan, byPlc: false);
            Site.Bench.Run(Site.Batteries.Any(battery => battery is RackPack) ? 25 : 3);
        }
    }

    /// <summary>What the person does once a minute.</summary>
    private void TryMore()
    {
        // Packs that are awake hold the bus at their own voltage, so no charger can wake another beside them.
        if (Site.Batteries.Any(battery => battery.Switches is { IsAsleep: false }))
        {
            PressEveryButton();
        }

        // A latch needs Reset once its cause is gone, which it may not have been at first.
        if (Site.Bench.State == BankState.Alarm)
        {
            Site.Give(Command.Reset, byPlc: false);
        }
    }

    private void PressEveryButton()
    {
        foreach (BatteryModel battery in Site.Batteries)
        {
            battery.Switches?.IsAsleep = false;
        }
    }

    /// <summary>Packs that give no current cannot pre-charge the bus, so the charger has to.</summary>
    private void HoldBusIfPacksCannot()
    {
        bool giveNothing = Cells.All(cells => (cells.Blocked & Flow.Discharge) != 0);
        Site.Circuit.ExternalVolts = giveNothing ? Cells.Average(cells => cells.Volts) + 0.6 : null;
    }

    private bool IsBack()
    {
        bool mayGive = Site.Published.DischargeAmperes > 0;
        bool wouldTake = Cells.All(cells => cells.Celsius > 8 && (cells.HighestCellVolts < 3.45 || cells.Blocked != Flow.None))
            && Cells.Any(cells => cells.Blocked == Flow.None);

        // A stack does not tell of its switches, so its 0 A binds the others.
        bool isHeldByStack = Site.Batteries.OfType<SimulatedStack>().Any(stack => (stack.Cells.Blocked & Flow.Charge) != 0);
        bool isChargeOffered = Site.Published.ChargeAmperes > 0 || !wouldTake || isHeldByStack;
        return Site.Circuit.IsConnected && mayGive && isChargeOffered && Site.Bench.State == BankState.On;
    }

    private void PassASecond()
    {
        (double Soc, double Celsius)[] before = [.. Cells.Select(cells => (cells.Soc, cells.Celsius))];
        Site.Bench.Run(1);
        double gainedAh = Site.Circuit.BankAmperes > 1 ? Site.Circuit.BankAmperes / Site.Setup.Parallel / 3600 : 0;
        foreach ((LfpBattery cells, (double soc, double celsius)) in Cells.Zip(before))
        {
            cells.Soc += soc < 0.5 ? Haste * gainedAh / cells.CapacityAh : 0;
            cells.Celsius += cells.IsHeaterOn ? Haste * (cells.Celsius - celsius) : 0;
        }
    }
}
