namespace Bci.Core.Text;

/// <summary>Numbers as users see them. Neither method gives a negative zero.</summary>
internal static class Numbers
{
    /// <summary>A dash is a value that is not known.</summary>
    public static string Show(double? value, int decimals) =>
        value is { } number ? (Math.Round(number, decimals) + 0.0).ToString($"F{decimals}") : "-";

    /// <summary>To three decimals.</summary>
    public static double? Round(double? value) => value is { } number ? Math.Round(number, 3) + 0.0 : null;

    /// <summary>"11 to 14, 21, 22".</summary>
    public static string Runs(IEnumerable<int> ids)
    {
        // Along a run, the id and its position rise together.
        var runs = ids.Order().Index().GroupBy(each => each.Item - each.Index, each => each.Item);
        return string.Join(", ", runs.Select(run => run.Count() > 2 ? $"{run.First()} to {run.Last()}" : string.Join(", ", run)));
    }
}
