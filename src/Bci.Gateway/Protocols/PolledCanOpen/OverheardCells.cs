using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>The single cells of one kind that another master reads, one after the other.</summary>
/// <param name="first">The others are at the next sub-indices. Null where the profile has none.</param>
/// <param name="cells">Gets their values.</param>
internal sealed class OverheardCells(ProfileObject? first, List<double> cells)
{
    private const int MaxCells = 64;

    /// <summary>When the first cell of the last round was asked for.</summary>
    public TimeSpan RoundBegunAt { get; private set; }

    public double Lowest => cells.Min();

    public double Highest => cells.Max();

    /// <summary>True when that was the last cell that is known.</summary>
    public bool Take(in OverheardValue value, TimeSpan askedAt)
    {
        int cell = value.Address.Sub - first?.Address.Sub ?? -1;
        bool isNext = cell >= 0 && cell <= cells.Count && cell < MaxCells && value.Address.Index == first!.Address.Index;
        if (!isNext || first!.Decode(value.Raw, value.LengthBytes) is not { } measured)
        {
            return false;
        }

        if (cell == cells.Count)
        {
            cells.Add(measured);
        }

        cells[cell] = measured;
        RoundBegunAt = cell == 0 ? askedAt : RoundBegunAt;
        return cell == cells.Count - 1;
    }
}
