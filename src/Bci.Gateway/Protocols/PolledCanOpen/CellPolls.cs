using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;
using Bci.Core.Banks;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>Finds the lowest and the highest cell of a battery that gives each cell, but not the extremes.</summary>
/// <param name="driver">Takes the extremes.</param>
/// <param name="context">What all drivers share.</param>
/// <param name="firstCell">The others are at the next sub-indices.</param>
/// <param name="lowest">What the lowest is taken as.</param>
/// <param name="highest">Likewise.</param>
internal sealed class CellPolls(
    PolledDriver driver,
    DriverContext context,
    ProfileObject firstCell,
    Quantity lowest,
    Quantity highest) : SdoTask(driver.Battery.Address, Priority.Protective)
{
    private const double LowestUsualCellVolts = 3.2;
    private const int MaxCells = 64;
    private const int MaxFailedRounds = 2;

    private int _cell;
    private int _cellsFound;
    private int _failedRounds;
    private double _low;
    private double _high;
    private TimeSpan _roundBegunAt;

    /// <summary>Whether it has yet to find out if the battery has these cells.</summary>
    public bool IsUntried { get; private set; }

    private Measurements Extremes => lowest.AsMeasurement | highest.AsMeasurement;

    private int CellCount =>
        context.Profile.CellCount ?? (int)Math.Clamp(driver.Battery.CellCount ?? CellsByVoltage, 1, MaxCells);

    private double CellsByVoltage => Math.Round(context.NominalVoltage.Volts / LowestUsualCellVolts);

    /// <summary>The battery has said that it lacks this, or its profile has no object for it.</summary>
    public void StandIn(Quantity lacking, TimeSpan now)
    {
        if ((lacking.AsMeasurement & Extremes) != 0 && DueAt == Deadline.Never && _failedRounds == 0)
        {
            IsUntried = true;
            DueAt = now;
        }
    }

    public void AskAgain(Measurements which, TimeSpan now)
    {
        if ((which & Extremes) != 0 && DueAt != Deadline.Never)
        {
            DueAt = Deadline.Earliest(DueAt, now);
        }
    }

    public void Stop()
    {
        _cell = 0;
        _failedRounds = 0;
        IsUntried = false;
        DueAt = Deadline.Never;
    }

    public override void Begin(SdoClient sdo, TimeSpan now)
    {
        if (_cell == 0)
        {
            _roundBegunAt = now;
            _low = double.MaxValue;
            _high = double.MinValue;
        }

        sdo.Timeout = context.AnswerTimeout;
        sdo.Upload(ObjectAddress.At(firstCell.Address.Index, (byte)(firstCell.Address.Sub + _cell)), now);
    }

    public override void End(SdoClient sdo, TimeSpan now)
    {
        if (DueAt == Deadline.Never)
        {
            return;
        }

        double? value = sdo.Succeeded ? firstCell.Decode(sdo) : null;
        if (value is { } known)
        {
            _low = Math.Min(_low, known);
            _high = Math.Max(_high, known);
            _cell++;
        }

        // One false abort must not hide the cells after it.
        bool isAtEnd = _cell == CellCount || (sdo.Result.IsAbsence && _cell > 0 && _cell >= _cellsFound);
        if (isAtEnd)
        {
            FinishRound(now);
        }
        else if (value is null)
        {
            AbandonRound(now);
        }

        driver.Verify(now);
    }

    private void FinishRound(TimeSpan now)
    {
        _cellsFound = _cell;
        _cell = 0;
        _failedRounds = 0;
        IsUntried = false;
        DueAt = _roundBegunAt + context.PeriodOf(lowest);
        driver.Take(lowest, _low, _roundBegunAt, now);
        driver.Take(highest, _high, _roundBegunAt, now);
    }

    private void AbandonRound(TimeSpan now)
    {
        _cell = 0;
        _failedRounds = Math.Min(_failedRounds + 1, MaxFailedRounds);
        if (_failedRounds == MaxFailedRounds)
        {
            IsUntried = false;
            DueAt = now + (_cellsFound > 0 ? 1 : 12) * context.PeriodOf(lowest);
        }
    }
}
