namespace Bci.Core;

/// <summary>A PID whose output rises no faster than the ramp, and whose integral follows what was really put out.</summary>
internal struct RampedPid
{
    private const double TrackingSeconds = 0.4;
    private const double SlopeSeconds = 1;

    private double _integral;
    private double _smoothedError;

    public double Output { get; private set; }

    public void Step(double error, double ceiling, in ChargeTuning tuning, double seconds)
    {
        error = Math.Min(error, tuning.MostIntegralPerSecond / tuning.IntegralPerSecond);
        _smoothedError = Lag.Toward(_smoothedError, error, seconds, SlopeSeconds);
        _integral += tuning.IntegralPerSecond * error * seconds;
        double wanted = _integral + (tuning.Proportional * error) + (tuning.DerivativeSeconds * (error - _smoothedError) / SlopeSeconds);
        Ramp(Math.Min(wanted, ceiling), tuning, seconds);
        _integral += Lag.Toward(0, Output - wanted, seconds, TrackingSeconds);
    }

    /// <summary>Up by the ramp, or down at once.</summary>
    public void Ramp(double goal, in ChargeTuning tuning, double seconds) => Output = Math.Clamp(goal, 0, Output + (tuning.RampPerSecond * seconds));

    public void Settle() => (_integral, _smoothedError) = (Output, 0);

    /// <summary>The loop goes on from there, as if it had settled at that level.</summary>
    public void LowerTo(double amperes)
    {
        double cut = Output - Math.Clamp(amperes, 0, Output);
        (Output, _integral) = (Output - cut, _integral - cut);
    }
}
