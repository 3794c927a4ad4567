namespace Bci.Core;

/// <summary>Keeps the loop from winding up, by measured current alone.</summary>
/// <remarks>
/// A load, and a charger that is absent or at its limit, both look like too little current. So the request may go only a little
/// above where the current last followed it. Following means passing the highest current so far, which a load that comes and goes does only once.
/// When the current does not follow and the bank is not being charged, the request falls back. When it is being charged, the charger is at its limit:
/// the request stays, and now and then starts afresh from the target, because the limit and the loads will have changed.
/// </remarks>
internal struct ResponseTrial
{
    // The ramp of this time is under way between a request and its measurement, with a slow charger.
    private const double LeadSeconds = 8;
    private const double PatienceSeconds = 10;
    private const double IdleAmperes = 0.25;
    private const int FailuresBeforeFreshStart = 30;

    private double _fromRequest;
    private double _lowestCurrent;
    private double _currentToPass;
    private double _highestInTrial;
    private double _secondsAtCeiling;
    private int _failures;
    private bool _hasBegun;
    private bool _isRestingAtTarget;

    /// <summary>Whether a charger has covered the loads, and has not since left the bank to drain.</summary>
    public bool IsChargerThere { get; private set; }

    /// <summary>Counts the trials that failed while the bank was draining.</summary>
    public int Drains { get; private set; }

    /// <summary>The most that may be requested now.</summary>
    public double Ceiling(in Demand demand, double request, in ChargeTuning tuning, double seconds)
    {
        double lead = Math.Clamp(LeadSeconds * Math.Min(tuning.RampPerSecond, tuning.MostIntegralPerSecond), 1, Math.Max(4, 0.1 * demand.Target));
        double amperes = demand.BankAmperes;
        double rise = amperes - _currentToPass;
        _highestInTrial = Math.Max(_highestInTrial, amperes);
        IsChargerThere |= amperes > IdleAmperes;
        if (!_hasBegun || amperes < _lowestCurrent - IdleAmperes)
        {
            // A load larger than any before.
            (_lowestCurrent, _currentToPass, _highestInTrial, _failures, _hasBegun) = (amperes, amperes, amperes, _hasBegun ? _failures : 1, true);
        }
        else if (rise > 3 * lead)
        {
            // More than we asked for, so it was a load that went away.
            _currentToPass = amperes;
        }
        else if (demand.Headroom <= 0 || (rise > lead / 3 && !_isRestingAtTarget))
        {
            IsChargerThere |= demand.Headroom <= 0 && request > 2 * IdleAmperes;
            _lowestCurrent = demand.Headroom <= 0 ? amperes : _lowestCurrent;
            (_fromRequest, _currentToPass, _highestInTrial, _failures, _secondsAtCeiling, _isRestingAtTarget) = (request, amperes, amperes, request > 0 ? 0 : _failures, 0, false);
        }
        else if (_secondsAtCeiling > PatienceSeconds && _isRestingAtTarget)
        {
            (_lowestCurrent, _currentToPass, _highestInTrial, _failures, _secondsAtCeiling, _isRestingAtTarget) = (amperes, amperes, amperes, 1, 0, false);
        }
        else if (_secondsAtCeiling > PatienceSeconds && amperes > IdleAmperes)
        {
            _isRestingAtTarget = ++_failures >= FailuresBeforeFreshStart;
            (_fromRequest, _highestInTrial, _secondsAtCeiling) = (_isRestingAtTarget ? demand.Target : _fromRequest, amperes, 0);
        }
        else if (_secondsAtCeiling > PatienceSeconds)
        {
            // At the float voltage, a charger that is there gives nothing until the batteries have come down to it.
            Drains += demand is { BankAmperes: < -IdleAmperes, IsFloating: false } ? 1 : 0;
            IsChargerThere &= demand.IsFloating;

            // If there is no charger, the discharge is the whole load, and more than that would be an excess once one comes.
            _fromRequest = Math.Max(demand.Target, Math.Min(demand.Target - amperes, _fromRequest - (_failures * lead / 2)));
            (_currentToPass, _highestInTrial, _secondsAtCeiling) = (_highestInTrial, amperes, 0);
            _failures = Math.Min(_failures + 1, FailuresBeforeFreshStart);
            return _fromRequest;
        }

        // With no current at all there is no load to make up for.
        bool isIdle = _failures > 0 && Math.Abs(amperes) < IdleAmperes;
        double ceiling = Math.Max(demand.Target, _fromRequest + (isIdle || _isRestingAtTarget ? 0 : lead));
        _secondsAtCeiling += request >= Math.Min(ceiling, demand.Cap) - 0.01 ? seconds : 0;
        return ceiling;
    }
}
