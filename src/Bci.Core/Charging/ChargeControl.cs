using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;

namespace Bci.Core.Charging;

/// <summary>Works out the limits, so that no battery gets, or gives, more than it says.</summary>
internal sealed class ChargeControl(Mode mode = Mode.Standalone)
{
    // A charger that is this much too generous still follows.
    private const double GainAllowance = 1.15;
    private const double DisobedientAfterSeconds = 30;

    // After a pause of the process, the request goes on from where it was.
    private const double MaxStepSeconds = 0.5;

    /// <summary>Half of what counts as charging a cold cell.</summary>
    private const double SeekingCRate = 0.005;

    /// <summary>Less cannot be told from a sensor's offset. It flows only until the charger has been found.</summary>
    private const double NoticeableAmperes = 0.35;

    /// <summary>A loop that has settled stays this close to the target.</summary>
    private const double SettledShare = 0.98;
    private const double SettledAmperes = 0.1;

    private readonly double[] _formerRequests = new double[Layout.HighestNodeId + 1];
    private readonly CurrentShares _shares = new(Flow.Charge);
    private readonly DischargeControl _discharge = new();
    private readonly ChargeStages _stages = new();
    private ChargeAllowances? _allowances;
    private Dwell _disobedience;
    private ChargeLoop _chargerLoop;
    private ChargeLoop _inverterLoop;

    public Limits Limits { get; private set; }

    public bool IsChargerThere => _chargerLoop.IsChargerThere;

    /// <summary>Changes each time that the charger has been found not to cover the loads.</summary>
    public int Drains => _chargerLoop.Drains;

    /// <summary>A cascade has one loop, in its controller.</summary>
    public bool HasLoop(Bank bank, Settings settings) =>
        mode != Mode.String && settings.IsOn(SettingTable.ChargeLoop) && bank is { MeasuresCurrent: true, IsSlow: false };

    public void Step(Bank bank, Settings settings, ChargeConditions conditions, FaultList warnings, TimeSpan elapsed)
    {
        double seconds = Math.Min(elapsed.TotalSeconds, MaxStepSeconds);
        if (bank.Values.Voltage is null)
        {
            Flow unknown = conditions.IsWaking ? Flow.Discharge : Flow.Both;
            conditions = conditions with { Stops = conditions.Stops.And(unknown, LimitCode.NotConnected) };
        }

        ChargeDemand demand = Regulate(bank, settings, conditions, seconds);
        _discharge.Step(bank, conditions.Stops.Discharge, conditions.IsBlind, seconds);
        if (mode != Mode.String)
        {
            _stages.Step(bank, settings, IsBalancing(bank, settings, demand), elapsed.TotalSeconds);
        }

        Limits = LimitsFor(bank, settings, demand, conditions);
        double requested = Math.Max(_chargerLoop.Request, _inverterLoop.Request);
        double thresholdAmperes = settings.Amperes(SettingTable.OvershootThreshold).Amperes;
        bool isOverRequest = bank.Values.Current?.Amperes > (GainAllowance * requested) + thresholdAmperes;
        bool isDisobedient = isOverRequest && mode != Mode.String && conditions.Stops.Flow != Flow.Both;
        warnings.RaiseIf(_disobedience.HasLasted(isDisobedient, DisobedientAfterSeconds, seconds), Fault.ChargerNotFollowing);
    }

    /// <summary>A high cell, or the trickle that full batteries ask for, leaves less than the tail current.</summary>
    private static bool IsBalancing(Bank bank, Settings settings, in ChargeDemand demand)
    {
        bool isAtTop = demand.Cause.Code switch
        {
            LimitCode.HighCell or LimitCode.HighVoltageFlag or LimitCode.CellOvervoltage => true,
            LimitCode.BatteryRequest or LimitCode.MinimumRequest => bank.Values.LowestSoc?.Percent >= ChargeStages.FullPercent,
            _ => false,
        };
        return isAtTop && demand.Target < settings[SettingTable.TailCRate] * bank.Values.Capacity?.AmpereHours;
    }

    private static double StringRequestAmperes(in ChargeDemand demand)
    {
        if (demand.Excess > 0)
        {
            return Math.Clamp(demand.BankAmperes - demand.Excess, Math.Min(0.001, demand.Target), demand.Target);
        }

        return demand.Target;
    }

    /// <summary>Where a battery that asks for nothing is held. An empty one has nothing to spare.</summary>
    private static double IdleAmperes(in BatteryValues battery, in ChargeTuning tuning, in ChargeConditions conditions)
    {
        if (conditions.HeaterFeed == HeaterFeed.SeekingCharger)
        {
            double gentleAmperes = SeekingCRate * battery.Capacity?.AmpereHours ?? 0;
            return Math.Min(tuning.Threshold / 2, Math.Max(NoticeableAmperes, gentleAmperes));
        }

        return conditions.IsEmpty ? 0 : -tuning.Offset;
    }

    private ChargeDemand Regulate(Bank bank, Settings settings, in ChargeConditions conditions, double seconds)
    {
        var tuning = ChargeTuning.From(settings);
        bool hasNewMembers = _shares.Follow(bank);
        _shares.Learn(bank, Limits.Target.Amperes, seconds);
        if (_allowances?.Settings != settings)
        {
            _allowances = new ChargeAllowances(settings, bank.IsOfStrings, [.. bank.GroupSettings]);
        }

        if (conditions.Stops.Charge is { } stop)
        {
            _chargerLoop = default;
            _inverterLoop = default;
            return new ChargeDemand { Cause = stop };
        }

        if (conditions.IsWaking)
        {
            (double amperes, LimitCause cause) = _allowances.WhileWaking(bank);
            var trickle = new ChargeDemand { Target = amperes, Cap = amperes, Headroom = amperes, Cause = cause };
            RunLoops(trickle, tuning, isRegulated: false, seconds);
            return trickle;
        }

        ChargeDemand demand = Gather(bank, _allowances, tuning, conditions);
        demand.FormerTarget = hasNewMembers ? Limits.Target.Amperes : demand.FormerTarget;
        RunLoops(demand, tuning, HasLoop(bank, settings), seconds);
        return demand;
    }

    private ChargeDemand Gather(Bank bank, ChargeAllowances allowances, in ChargeTuning tuning, in ChargeConditions conditions)
    {
        double maxAmperes = bank.Values.MaxChargeCurrent?.Amperes ?? 0;
        var demand = new ChargeDemand
        {
            Target = double.MaxValue,
            FormerTarget = maxAmperes,
            Cap = maxAmperes + tuning.MaxLoadCompensation,
            BankAmperes = bank.Values.Current?.Amperes ?? 0,
            Headroom = double.MaxValue,
            IsFloating = Limits.IsFloating,
        };
        for (int i = 0; i < bank.Batteries.Length; i++)
        {
            if (!bank.Binds(i, Flow.Charge))
            {
                continue;
            }

            ref readonly BatteryValues battery = ref bank.Batteries[i];
            bool feedsHeaters = conditions.HeaterFeed != HeaterFeed.No;
            Allowance allowed = feedsHeaters ? new(0, LimitCode.Heating) : allowances.Of(battery, conditions.IsEmpty);
            double goal = allowed.Amperes > 0 ? allowed.Amperes : IdleAmperes(battery, tuning, conditions);
            double share = _shares[i / bank.Layout.Series];
            demand.Add(battery, allowed, goal, share, tuning.Threshold);
            demand.FormerTarget = Math.Min(demand.FormerTarget, _formerRequests[battery.NodeId] / share);
            _formerRequests[battery.NodeId] = Math.Max(goal, 0);
        }

        demand.Target = Math.Min(demand.Target, maxAmperes);
        return demand;
    }

    /// <summary>
    /// A charger delivers to the loads too. An inverter adds those itself, so its loop can only lower the target.
    /// </summary>
    private void RunLoops(in ChargeDemand demand, in ChargeTuning tuning, bool isRegulated, double seconds)
    {
        ChargeDemand withoutLoads = demand with { Cap = demand.Target };
        if (isRegulated)
        {
            _chargerLoop.Regulate(demand, tuning, seconds);
            _inverterLoop.Regulate(withoutLoads, tuning, seconds);
        }
        else
        {
            _chargerLoop.FollowTarget(demand, tuning, seconds);
            _inverterLoop.FollowTarget(withoutLoads, tuning, seconds);
        }
    }

    private Limits LimitsFor(Bank bank, Settings settings, in ChargeDemand demand, in ChargeConditions conditions)
    {
        bool feedsHeaters = conditions.HeaterFeed != HeaterFeed.No;
        var charge = Current.FromAmperes(_chargerLoop.Request);

        // The controller of a string takes it through the stages.
        Voltage volts = mode == Mode.String ? Voltage.FromVolts(ChargeStages.FullVolts(bank, settings)) : _stages.VoltageLimit;
        return new Limits(charge, _discharge.Limit, volts, DischargeControl.VoltageLimit(bank, settings))
        {
            Target = Current.FromAmperes(feedsHeaters ? 0 : demand.Target),
            BatteryCharge = feedsHeaters ? charge : Current.FromAmperes(_inverterLoop.Request),
            StringRequest = Current.FromAmperes(StringRequestAmperes(demand)),
            Stage = _stages.Stage,
            ChargeCause = CauseOf(demand, HasLoop(bank, settings)),
            DischargeCause = _discharge.Cause,
        };
    }

    private LimitCause CauseOf(in ChargeDemand demand, bool hasLoop)
    {
        if (demand.Cause.Code == LimitCode.Heating)
        {
            return new(LimitCode.Heating);
        }

        if (_inverterLoop.Request < (SettledShare * demand.Target) - SettledAmperes)
        {
            return new(!hasLoop || demand is { Headroom: > 0, IsStale: false } ? LimitCode.Ramp : LimitCode.ChargeLoop);
        }

        // The stage explains a current that stays well below the target.
        if (_stages.IsAtVoltage && demand.Target > 0 && demand.BankAmperes < SettledShare * demand.Target / 2)
        {
            bool isTapered = demand.Cause.Code is LimitCode.HighCell or LimitCode.HighVoltageFlag;
            LimitCode stage = _stages.Stage == ChargeStage.Float ? LimitCode.Float : LimitCode.Absorption;
            return isTapered ? demand.Cause : new(stage);
        }

        return demand.Cause;
    }
}
