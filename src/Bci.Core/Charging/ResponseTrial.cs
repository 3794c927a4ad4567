namespace Bci.Core;

/// <summary>Keeps the loop from winding up, by measured current alone.</summary>
/// <remarks>
/// A load, and a charger that is absent or at its limit, both look like too little current. So the request may go only a little
/// above where the current last followed it. When the current follows again, the next trial begins; when it does not, the request falls back.
/// </remarks>
internal struct ResponseTrial
{
    // The ramp of this time is under way between a request and its measurement, with a slow charger.
    private const double LeadSeconds = 8;
    private const double PatienceSeconds = 10;
    private const double IdleAmperes = 0.25;

    private double _fromRequest;
    private double _fromCurrent;
    private double _secondsAtCeiling;
    private int _failures;
    private bool _hasBegun;

    /// <summary>Whether a charger has covered the loads, and has not since left the bank to drain.</summary>
    public bool IsChargerThere { get; private set; }

    /// <summary>Counts the trials that failed while the bank was draining.</summary>
    public int Drains { get; private set; }

    /// <summary>The most that may be requested now.</summary>
    public double Ceiling(in Demand demand, double request, in ChargeTuning tuning, double seconds)
    {
        double lead = Math.Clamp(LeadSeconds * Math.Min(tuning.RampPerSecond, tuning.MostIntegralPerSecond), 1, Math.Max(4, 0.1 * demand.Target));
        double rise = demand.BankAmperes - _fromCurrent;
        _fromCurrent = Math.Min(_fromCurrent, demand.BankAmperes);
        IsChargerThere |= demand.BankAmperes > IdleAmperes;
        if (!_hasBegun || rise > 3 * lead)
        {
            // More than we asked for, so it was a load that went away.
            (_fromCurrent, _failures, _hasBegun) = (demand.BankAmperes, _hasBegun ? _failures : 1, true);
        }
        else if (demand.Headroom <= 0 || rise > lead / 3)
        {
            IsChargerThere |= demand.Headroom <= 0 && request > 2 * IdleAmperes;
            (_fromRequest, _fromCurrent, _failures, _secondsAtCeiling) = (request, demand.BankAmperes, request > 0 ? 0 : _failures, 0);
        }
        else if (_secondsAtCeiling > PatienceSeconds)
        {
            // At the float voltage, a charger that is there gives nothing until the batteries have come down to it.
            Drains += demand is { BankAmperes: < -IdleAmperes, IsFloating: false } ? 1 : 0;
            IsChargerThere &= demand.BankAmperes > IdleAmperes || demand.IsFloating;
            (_fromRequest, _secondsAtCeiling) = (Math.Max(demand.Target, _fromRequest - (_failures * lead / 2)), 0);
            _failures = Math.Min(_failures + 1, 100);
            return _fromRequest;
        }

        // With no current at all there is no load to make up for.
        bool isIdle = _failures > 0 && Math.Abs(demand.BankAmperes) < IdleAmperes;
        double ceiling = Math.Max(demand.Target, _fromRequest + (isIdle ? 0 : lead));
        _secondsAtCeiling += request >= Math.Min(ceiling, demand.Cap) - 0.01 ? seconds : 0;
        return ceiling;
    }
}
