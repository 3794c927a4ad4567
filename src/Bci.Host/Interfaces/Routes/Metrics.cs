using System.Text;
using Bci.Core.Charging;
using Bci.Core.Faults;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Host.Control;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Storage;

namespace Bci.Host.Interfaces.Routes;

/// <summary>The status in Prometheus's text format. What is unknown has no sample.</summary>
internal sealed class Metrics
{
    private readonly StringBuilder _text = new();

    public static Route RouteFor(RunningBank bank)
    {
        var totals = new SavedTotals(bank.Storage);
        return new("GET", "metrics", "For Prometheus, which finds the same at /metrics.", AnswerAsync);

        async Task<Reply> AnswerAsync(Request request)
        {
            StatusReport status = await bank.StatusAsync();
            string text = Of(status, await totals.CatchUpAsync(status.Counters), bank.Control.Statistics);
            return new Reply(200, Reply.TextType, Encoding.UTF8.GetBytes(text));
        }
    }

    public static string Of(StatusReport status, Counters? totals, ControlStatistics statistics)
    {
        var metrics = new Metrics();
        metrics.AddBank(status with { Counters = totals ?? default }, hasTotals: totals is not null);
        metrics.AddBatteries(status.Batteries);
        metrics.Add(
            "bus_up",
            "1 while frames can move",
            status.Buses.Select(bus => Flag($"port=\"{bus.Port}\"", bus.State == "up")));
        metrics.Add("bus_frames_total", "Frames, by what became of them", status.Buses.SelectMany(FrameCounts));
        metrics.Add("control_steps_total", "Steps of the control thread", [("", statistics.Steps)]);
        metrics.Add("control_busy_seconds_total", "The time that they took", [("", statistics.Busy.TotalSeconds)]);
        metrics.Add("control_allocated_bytes_total", "What they allocated", [("", statistics.AllocatedBytes)]);
        return metrics._text.ToString();
    }

    private static (string, double?) Flag(string labels, bool isSet) => (labels, isSet ? 1 : 0);

    /// <summary>
    /// For a user's text, which has no line feed. Every other label is a number, or one of the program's names.
    /// </summary>
    private static string Escaped(string? text) => (text ?? "").Replace("\\", "\\\\").Replace("\"", "\\\"");

    private static (string, double?) Binding(string direction, LimitReport limit) =>
        Flag($"direction=\"{direction}\",code=\"{limit.Code}\",node=\"{limit.Node}\"", isSet: true);

    private static IEnumerable<(string, double?)> Counts(IReadOnlyList<FaultReport> active, Func<FaultRow, int?> bitOf) =>
        from row in FaultTable.Rows
        where bitOf(row) is not null
        select ($"code=\"{row.Code}\"", (double?)active.Count(fault => fault.Code == row.Code));

    private static IEnumerable<(string, double?)> FrameCounts(BusReport bus)
    {
        (string Kind, long Count)[] counts =
        [
            ("received", bus.Received),
            ("sent", bus.Sent),
            ("dropped", bus.Dropped),
            ("malformed", bus.Malformed),
            ("error", bus.Errors),
            ("refused", bus.Refused),
        ];
        return counts.Select(frames => ($"port=\"{bus.Port}\",kind=\"{frames.Kind}\"", (double?)frames.Count));
    }

    private void AddBank(StatusReport status, bool hasTotals)
    {
        Add("bank_info", "The bank's name", [Flag($"name=\"{Escaped(status.Bank.Name)}\"", isSet: true)]);
        Add(
            "state",
            "1 for the state that the bank is in",
            Names.All<BankState>().Select(state => Flag($"state=\"{state}\"", state == status.State)));
        Add(
            "contactor_closed",
            "1 while it is told to close",
            [
                Flag("contactor=\"main_high\"", status.Contactors.MainHigh),
                Flag("contactor=\"main_low\"", status.Contactors.MainLow),
                Flag("contactor=\"precharge\"", status.Contactors.Precharge),
            ]);
        Add("alarms", "How many of this kind stand", Counts(status.Alarms, row => row.AlarmBit));
        Add("warnings", "How many of this kind stand", Counts(status.Warnings, row => row.WarningBit));
        Add(
            "charge_stage",
            "1 for the stage that the charge is in",
            Names.All<ChargeStage>().Select(stage => Flag($"stage=\"{stage}\"", stage == status.Charge.Stage)));
        Add(
            "limited_by",
            "1 for what binds each current limit",
            [Binding("charge", status.LimitedBy.Charge), Binding("discharge", status.LimitedBy.Discharge)]);
        Add("heating", "1 while the heaters are on", [Flag("", status.Heater.On)]);
        foreach (PublishedValue<StatusReport> value in PublishedValues.OfBank)
        {
            Add(value.Metric, value.Label, [("", hasTotals || !value.IsTotal ? value.Of(status) : null)]);
        }
    }

    private void AddBatteries(IReadOnlyList<BatteryReport> batteries)
    {
        Add(
            "battery_info",
            "A battery's label",
            batteries.Select(battery => Flag($"node=\"{battery.Node}\",label=\"{Escaped(battery.Label)}\"", isSet: true)));
        Add(
            "battery_present",
            "1 while it answers",
            batteries.Select(battery => Flag($"node=\"{battery.Node}\"", battery.Present)));
        foreach (PublishedValue<BatteryReport> value in PublishedValues.OfBattery)
        {
            Add(value.Metric, value.Label, batteries.Select(battery => ($"node=\"{battery.Node}\"", value.Of(battery))));
        }
    }

    private void Add(string name, string help, IEnumerable<(string Labels, double? Value)> samples)
    {
        string type = name.EndsWith("_total", StringComparison.Ordinal) ? "counter" : "gauge";
        _text.Append($"# HELP bci_{name} {help}\n# TYPE bci_{name} {type}\n");
        foreach ((string labels, double? value) in samples.Where(sample => sample.Value is not null))
        {
            string braced = labels is "" ? "" : $"{{{labels}}}";
            _text.Append($"bci_{name}{braced} {value}\n");
        }
    }
}
