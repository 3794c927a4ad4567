namespace Bci.Core;

/// <summary>The net charge since an undervoltage recovery began, or began again.</summary>
internal sealed class RecoveryBudget
{
    private const double MostDischargedAh = 0.1;
    private const double EnoughChargedAh = 1;

    private TimeSpan? _round;
    private double _netAh;

    public RecoveryProgress Progress =>
        _netAh >= EnoughChargedAh ? RecoveryProgress.Charged : _netAh <= -MostDischargedAh ? RecoveryProgress.Discharged : RecoveryProgress.Undecided;

    /// <param name="round">The deadline of the recovery that is running. A new one starts the count afresh.</param>
    /// <param name="ampereHours">What has flowed since the last call.</param>
    public void Count(TimeSpan? round, double ampereHours)
    {
        _netAh = round is null ? 0 : (round == _round ? _netAh : 0) + ampereHours;
        _round = round;
    }
}
