using Bci.Core.Configuration;
using Bci.Core.Wiring;
using Bci.Simulation.Batteries;
using Bci.Simulation.Plant;
using Bci.Tests.Seeded;

namespace Bci.Tests.Oracles;

/// <summary>
/// Rule 10: harm adds up for as long as a battery is truly past an alarm level while the harmful current flows.
/// </summary>
internal sealed class HarmOracle : Oracle
{
    /// <summary>What undervoltage recovery may draw before it gives up.</summary>
    private const double RecoveryBudgetAh = 0.1;


    private readonly Dictionary<(BatteryModel, Hazard), Harm> _harms = [];

    public HarmOracle(Site site)
        : base(site)
    {
        site.Ticked += Tick;
        site.Started += _ => _harms.Clear();

        // A false value that looks harmless starts the delay afresh.
        site.Misreporting += battery =>
            Array.ForEach(Hazard.All, hazard => _harms[(battery, hazard)] = new Harm { Seconds = -Hazard.SlowSeconds });
    }

    /// <summary>The longest that any harm has lasted.</summary>
    public double WorstSeconds { get; private set; }

    private void Tick(double seconds)
    {
        foreach (BatteryModel battery in Site.Batteries)
        {
            foreach (Hazard hazard in Hazard.All)
            {
                if (hazard.IsMeasuredBy(battery.Kind) && hazard.LevelIn(Site.SettingsOf(battery)) is { } level)
                {
                    Watch(battery, hazard, level, seconds);
                }
            }
        }
    }

    private void Watch(BatteryModel battery, Hazard hazard, double level, double seconds)
    {
        LfpBattery cells = battery.Cells;
        bool isPast = hazard.Beyond(level, cells) > hazard.Margin;
        if (!isPast || !Site.IsInTouch(battery) || (!Site.Circuit.IsConnected && !hazard.AddsUpBursts))
        {
            _harms.Remove((battery, hazard));
            return;
        }

        double harmfulAmperes = hazard.HarmfulAmperes(cells);
        if (!Site.Circuit.IsConnected || !Site.IsControllerAwake || harmfulAmperes < 0.02 * cells.CapacityAh)
        {
            return;
        }

        Harm harm = _harms.GetValueOrDefault((battery, hazard)) ?? (_harms[(battery, hazard)] = new Harm());
        harm.Add(Now, seconds, forgets: hazard.AddsUpBursts);
        WorstSeconds = Math.Max(WorstSeconds, harm.Seconds);
        Require(
            10,
            IsTolerated(Site.SettingsOf(battery), hazard, harm, harmfulAmperes) || HasUsedEveryMeans(),
            $"{hazard.Name} has harmed battery {battery.ShownId} for {harm.Seconds:0.0} s");
    }

    private bool IsTolerated(Settings settings, Hazard hazard, Harm harm, double amperes)
    {
        double delay = settings[hazard.Rule.Alarm.Delay];
        double reactionSeconds = hazard.ReactionSecondsIn(settings);
        if (hazard.Name.EndsWith("undervoltage", StringComparison.Ordinal))
        {
            // A person may have closed on it, to get a charger started. Without a measured current, only time bounds that.
            double budgetAh = (RecoveryBudgetAh + (amperes * reactionSeconds / 3600)) * Site.Setup.Parallel;
            if (Site.Setup.Options.Batteries.IsPlainCia418 || Site.NetDischargeSinceClosingAh <= budgetAh)
            {
                return true;
            }
        }

        return harm.Seconds <= delay + reactionSeconds;
    }

    /// <summary>
    /// The contacts are closed although the controller has written them open. <see cref="OutputOracle"/> judges the rest.
    /// </summary>
    private bool HasUsedEveryMeans() =>
        !(Site.Rig.IoModule is null ? Site.Rig.Lines.Written(Line.MainHigh) : Site.Rig.Lines[Line.MainHigh]);

    private sealed class Harm
    {
        private static readonly TimeSpan Memory = TimeSpan.FromSeconds(110);

        private readonly Queue<(TimeSpan At, double Seconds)> _doses = [];

        public double Seconds { get; set; }

        public void Add(TimeSpan now, double seconds, bool forgets)
        {
            Seconds += seconds;
            _doses.Enqueue((now, seconds));
            while (forgets && now - _doses.Peek().At > Memory)
            {
                Seconds -= _doses.Dequeue().Seconds;
            }
        }
    }
}
