using Bci.CanOpen.Logs;

namespace Bci.Host.Watching;

/// <summary>Reads a CAN log, a flight recording or a serial capture as it goes, whichever the file is.</summary>
internal static class CaptureFile
{
    public static IEnumerable<LoggedFrame> Read(IEnumerable<(int Number, string Text)> lines, Action<int> skipped)
    {
        const int LinesToDecide = 20;
        using IEnumerator<(int Number, string Text)> rest = lines.GetEnumerator();
        List<(int Number, string Text)> first = [];
        while (first.Count < LinesToDecide && rest.MoveNext())
        {
            first.AddRange(SerialCapture.IsBlank(rest.Current.Text) ? [] : [rest.Current]);
        }

        IEnumerable<(int, string)> all = first.Concat(Remaining(rest));
        bool isSerial = 2 * first.Count(line => SerialCapture.IsMessage(line.Text)) >= Math.Max(1, first.Count);
        foreach (LoggedFrame logged in isSerial ? SerialCapture.Read(all, skipped) : CanLog.Read(all, skipped))
        {
            yield return logged;
        }
    }

    private static IEnumerable<T> Remaining<T>(IEnumerator<T> items)
    {
        while (items.MoveNext())
        {
            yield return items.Current;
        }
    }
}
