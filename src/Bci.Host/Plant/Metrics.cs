using System.Text;

namespace Bci.Host;

/// <summary>The status in Prometheus's text format. What is unknown has no sample.</summary>
internal sealed class Metrics
{
    private readonly StringBuilder _text = new();

    public static Route RouteFor(Daemon daemon) =>
        new("GET", "metrics", "For Prometheus, which finds the same at /metrics.", async _ => new Reply(200, Reply.TextType, Encoding.UTF8.GetBytes(Of(await daemon.StatusAsync(), daemon.Control.Work))));

    /// <summary>Every label is a name from the program's own tables, or a number, so none needs escaping.</summary>
    public static string Of(StatusReport status, ControlWork work)
    {
        var metrics = new Metrics();
        metrics.Add("state", "1 for the state that the bank is in", Enum.GetValues<BankState>().Select(Names.SnakeCase).Select(state => Flag($"state=\"{state}\"", state == status.State)));
        metrics.Add("contactor_closed", "1 while it is told to close",
            [Flag("contactor=\"main_high\"", status.Contactors.MainHigh), Flag("contactor=\"main_low\"", status.Contactors.MainLow), Flag("contactor=\"precharge\"", status.Contactors.Precharge)]);
        metrics.Add("alarms", "How many of this kind stand", Counts(FaultTable.Rows.Where(row => row.AlarmBit is not null), status.Alarms));
        metrics.Add("warnings", "How many of this kind stand", Counts(FaultTable.Rows.Where(row => row.WarningBit is not null), status.Warnings));
        metrics.Add("heating", "1 while the heaters are on", [Flag("", status.Heater.On)]);
        Array.ForEach(PlantValues.OfBank, value => metrics.Add(value.Metric, value.Label, [("", value.Of(status))]));
        metrics.Add("battery_present", "1 while it answers", status.Batteries.Select(battery => Flag($"node=\"{battery.Node}\"", battery.Present)));
        Array.ForEach(PlantValues.OfBattery, value => metrics.Add(value.Metric, value.Label, status.Batteries.Select(battery => ($"node=\"{battery.Node}\"", value.Of(battery)))));
        metrics.Add("bus_up", "1 while frames can move", status.Buses.Select(bus => Flag($"port=\"{bus.Port}\"", bus.State == "up")));
        metrics.Add("bus_frames_total", "Frames, by what became of them", status.Buses.SelectMany(bus =>
            (((string Kind, long Count)[])[("received", bus.Received), ("sent", bus.Sent), ("dropped", bus.Dropped), ("malformed", bus.Malformed), ("error", bus.Errors)])
                .Select(frames => ($"port=\"{bus.Port}\",kind=\"{frames.Kind}\"", (double?)frames.Count))));
        metrics.Add("control_steps_total", "Steps of the control thread", [("", work.Steps)]);
        metrics.Add("control_busy_seconds_total", "The time that they took", [("", work.Busy.TotalSeconds)]);
        metrics.Add("control_allocated_bytes_total", "What they allocated", [("", work.AllocatedBytes)]);
        return metrics._text.ToString();
    }

    private static (string, double?) Flag(string labels, bool isSet) => (labels, isSet ? 1 : 0);

    private static IEnumerable<(string, double?)> Counts(IEnumerable<FaultRow> rows, IReadOnlyList<FaultReport> standing) =>
        rows.Select(row => ($"code=\"{row.Code}\"", (double?)standing.Count(fault => fault.Code == row.Code)));

    private void Add(string name, string help, IEnumerable<(string Labels, double? Value)> samples)
    {
        _text.Append($"# HELP bci_{name} {help}\n# TYPE bci_{name} {(name.EndsWith("_total", StringComparison.Ordinal) ? "counter" : "gauge")}\n");
        foreach ((string labels, double? value) in samples.Where(sample => sample.Value is not null))
        {
            _text.Append($"bci_{name}{(labels is "" ? "" : $"{{{labels}}}")} {value}\n");
        }
    }
}
