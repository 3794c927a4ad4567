namespace Bci.Core;

/// <summary>What the heaters need of the charge request.</summary>
internal enum Feeding
{
    No,

    /// <summary>The cells take nothing, and the charger feeds the heaters and loads.</summary>
    HeatersAndLoads,

    /// <summary>The same, but with a trickle below the overshoot threshold, by which a charger shows that it is there.</summary>
    SeekingCharger,
}

/// <summary>Works out the limits, so that no battery gets, or gives, more than it says.</summary>
internal sealed class ChargeControl(Mode mode = Mode.Standalone)
{
    private const double FloatEndsAtPercent = 95;
    private const double FullPercent = 99.5;

    // A charger that is this much too generous still follows.
    private const double GainAllowance = 1.15;
    private const double DisobedientAfterSeconds = 30;

    // After a pause of the process, the request goes on from where it was.
    private const double LongestStepSeconds = 0.5;

    private readonly double[] _formerRequests = new double[Layout.HighestNodeId + 1];
    private readonly Shares _charging = new(sign: 1), _discharging = new(sign: -1);
    private Layout? _layout;
    private ChargeLoop _loop;
    private double _disobedientSeconds;

    public Limits Limits { get; private set; }

    public bool IsChargerThere => _loop.IsChargerThere;

    /// <summary>Changes each time that the charger has been found not to cover the loads.</summary>
    public int Drains => _loop.Drains;

    /// <summary>A cascade has one loop, in its controller.</summary>
    public bool HasLoop(Bank bank, Settings settings) => mode != Mode.String && settings.IsOn(SettingTable.ChargeLoop) && bank is { MeasuresCurrent: true, IsSlow: false };

    public void Step(Bank bank, Settings settings, Flow allowed, Feeding feeding, FaultBoard warnings, TimeSpan elapsed)
    {
        double seconds = Math.Min(elapsed.TotalSeconds, LongestStepSeconds);
        allowed = bank.Values.Voltage is null ? Flow.None : allowed;
        bool hasNewMembers = _layout != bank.Layout;
        LearnShares(bank, seconds);

        var tuning = ChargeTuning.From(settings);
        Demand demand = (allowed & Flow.Charge) != 0 ? Gather(bank, tuning, feeding) : default;
        demand.FormerTarget = hasNewMembers ? Limits.Target.Amperes : demand.FormerTarget;
        if ((allowed & Flow.Charge) == 0)
        {
            _loop = default;
        }
        else if (HasLoop(bank, settings))
        {
            _loop.Regulate(demand, tuning, seconds);
        }
        else
        {
            _loop.FollowTarget(demand, tuning, seconds);
        }

        bool isOverRequest = mode != Mode.String && allowed != Flow.None && bank.Values.Current?.Amperes > (GainAllowance * _loop.Request) + tuning.Threshold;
        _disobedientSeconds = isOverRequest ? _disobedientSeconds + seconds : 0;
        warnings.RaiseIf(_disobedientSeconds >= DisobedientAfterSeconds, Fault.ChargerNotFollowing);

        bool isFloating = mode != Mode.String && (bank.Values.LowestSoc?.Percent >= FullPercent || (Limits.IsFloating && !(bank.Values.Soc?.Percent <= FloatEndsAtPercent)));
        Limits = new Limits(
            Current.FromAmperes(_loop.Request),
            Current.FromAmperes((allowed & Flow.Discharge) != 0 ? DischargeLimit(bank) : 0),
            ChargeVoltage(bank, settings, isFloating),
            DischargeVoltage(bank, settings))
        {
            Target = Current.FromAmperes(feeding == Feeding.No ? demand.Target : 0),
            StringRequest = Current.FromAmperes(demand.Excess > 0 ? Math.Clamp(demand.BankAmperes - demand.Excess, Math.Min(0.001, demand.Target), demand.Target) : demand.Target),
            IsFloating = isFloating,
        };
    }

    private static Voltage ChargeVoltage(Bank bank, Settings settings, bool isFloating)
    {
        double volts = settings[SettingTable.EndOfChargeVoltage] * (isFloating ? settings[SettingTable.FloatGain] / 100 : 1);
        foreach (ref readonly BatteryValues battery in bank.Batteries)
        {
            volts = Math.Min(volts, battery.ChargeVoltage?.Volts ?? volts);
        }

        return Voltage.FromVolts(volts * bank.BatteriesInSeries);
    }

    private static Voltage DischargeVoltage(Bank bank, Settings settings)
    {
        long microvolts = settings.Volts(SettingTable.EndOfDischargeVoltage).Microvolts;
        foreach (ref readonly BatteryValues battery in bank.Batteries)
        {
            microvolts = Math.Max(microvolts, battery.DischargeVoltage?.Microvolts ?? 0);
        }

        return new Voltage(microvolts * bank.BatteriesInSeries);
    }

    private void LearnShares(Bank bank, double seconds)
    {
        if (_layout != bank.Layout)
        {
            _layout = bank.Layout;
            _charging.Adopt(_layout);
            _discharging.Adopt(_layout);
        }

        _charging.Learn(bank, Limits.Target.Amperes, seconds);
        _discharging.Learn(bank, Limits.Discharge.Amperes, seconds);
    }

    private double DischargeLimit(Bank bank)
    {
        double limit = double.MaxValue;
        for (int i = 0; i < bank.Batteries.Length; i++)
        {
            limit = Math.Min(limit, (bank.Batteries[i].DischargeLimit?.Amperes ?? 0) / _discharging[i / bank.Layout.Series]);
        }

        return limit;
    }

    private Demand Gather(Bank bank, in ChargeTuning tuning, Feeding feeding)
    {
        var demand = new Demand
        {
            Cap = (bank.Values.MaxChargeCurrent?.Amperes ?? 0) + tuning.MostLoadCompensation,
            BankAmperes = bank.Values.Current?.Amperes ?? 0,
            Headroom = double.MaxValue,
            IsFloating = Limits.IsFloating,
        };
        demand.Target = demand.FormerTarget = bank.Values.MaxChargeCurrent?.Amperes ?? 0;
        for (int i = 0; i < bank.Batteries.Length; i++)
        {
            ref readonly BatteryValues battery = ref bank.Batteries[i];
            (double share, double amperes) = (_charging[i / bank.Layout.Series], battery.Current?.Amperes ?? 0);
            double request = feeding == Feeding.No && battery.ChargeRequest?.Amperes is > 0 and var asked
                ? Math.Min(Math.Max(asked, bank.IsOfStrings ? 0 : tuning.MinimumRequest), battery.MaxChargeCurrent?.Amperes ?? 0)
                : 0;
            double goal = request > 0 ? request : feeding == Feeding.SeekingCharger ? tuning.Threshold / 2 : -tuning.Offset;

            demand.Target = Math.Min(demand.Target, Math.Max(goal, 0) / share);
            demand.FormerTarget = Math.Min(demand.FormerTarget, _formerRequests[battery.NodeId] / share);
            _formerRequests[battery.NodeId] = Math.Max(goal, 0);
            demand.IsStale |= battery.IsCurrentOverdue;
            if ((goal - amperes) / share < demand.Headroom)
            {
                (demand.Headroom, demand.Tolerance) = ((goal - amperes) / share, tuning.Threshold / share);
            }

            if (amperes - request > tuning.Threshold)
            {
                demand.Excess = Math.Max(demand.Excess, (amperes - request) / share);
                demand.IsForbiddenCharge |= request == 0;
            }
        }

        return demand;
    }
}
