namespace Bci.Host.Watching;

/// <summary>Counts the lines of a file that could not be used, and remembers the first of them.</summary>
internal sealed class SkippedLines
{
    private const int MaxNamed = 10;

    private readonly List<int> _first = [];
    private int _last;

    public long Count { get; private set; }

    public string? Warning =>
        Count == 0
            ? null
            : $"Damaged or CAN FD lines were skipped, {Count} in all: "
                + $"line {string.Join(", ", _first)}{(Count > MaxNamed ? " and more" : "")}.";

    /// <summary>A serial message comes in pieces, so the same line may be named again.</summary>
    public void Add(int line)
    {
        if (line != _last && Count++ < MaxNamed)
        {
            _first.Add(line);
        }

        _last = line;
    }
}
