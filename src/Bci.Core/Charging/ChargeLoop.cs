namespace Bci.Core;

/// <summary>Makes the request follow the batteries' measured currents: slowly upward, and downward at once.</summary>
internal struct ChargeLoop
{
    // The slowest charger that is planned for has taken off a tenth by then.
    private const double CutPatienceSeconds = 3;
    private const double CutProgress = 0.9;

    private RampedPid _pid;
    private ResponseTrial _trial;
    private double _excessCutFor;
    private double _excessAtLastCheck;
    private double _secondsSinceCheck;

    public readonly double Request => _pid.Output;

    public readonly bool IsChargerThere => _trial.IsChargerThere;

    public readonly int Drains => _trial.Drains;

    public void FollowTarget(in Demand demand, in ChargeTuning tuning, double seconds)
    {
        // So that the loop can take over from here at any time.
        _pid.Ramp(Math.Min(demand.Target, demand.Cap), tuning, seconds);
        _pid.Settle();
    }

    public void Regulate(in Demand demand, in ChargeTuning tuning, double seconds)
    {
        // A lower request of a battery takes its part off at once, and leaves the part that is for the loads.
        double before = Request;
        if (demand.Target < demand.FormerTarget)
        {
            _pid.LowerTo(demand.Target + Math.Max(0, Request - demand.FormerTarget));
            _excessCutFor += before - Request;
        }

        CutExcess(demand, seconds);
        if (demand.IsStale)
        {
            _pid.LowerTo(demand.Cap);
            return;
        }

        // The cut has dealt with an excess. Integrating all of it while the charger winds down would take it off twice.
        double ceiling = Math.Min(_trial.Ceiling(demand, Request, tuning, seconds), demand.Excess > 0 ? Request : demand.Cap);
        _pid.LowerTo(ceiling);
        _pid.Step(Math.Max(demand.Headroom, -demand.Tolerance), Math.Min(ceiling, demand.Cap), tuning, seconds);
    }

    private void CutExcess(in Demand demand, double seconds)
    {
        _secondsSinceCheck += seconds;
        if (demand.IsForbiddenCharge)
        {
            _pid.LowerTo(0);
        }
        else if (demand.Excess > _excessCutFor)
        {
            _pid.LowerTo(Request - (demand.Excess - _excessCutFor));
        }
        else if (demand.Excess > 0 && _secondsSinceCheck > CutPatienceSeconds && demand.Excess > CutProgress * _excessAtLastCheck)
        {
            _pid.LowerTo(Math.Min(Request - demand.Excess, demand.Target));
        }

        if (_excessAtLastCheck == 0 || demand.Excess == 0 || _secondsSinceCheck > CutPatienceSeconds)
        {
            (_excessAtLastCheck, _secondsSinceCheck) = (demand.Excess, 0);
        }

        _excessCutFor = demand.Excess;
    }
}
