using System.CommandLine;
using static Bci.Gateway.SeplosReplies;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

internal sealed record SeplosInfo(string Model, string? SerialNumber, double? ChargeLimitV, double? DischargeLimitV, double? ChargeLimitA, double? DischargeLimitA);

/// <summary>The time is that of the pack's own clock.</summary>
internal sealed record SeplosRecord(string Time, double VoltageV, double CurrentA, double SocPercent, IReadOnlyList<string> Events, IReadOnlyList<double> CellVoltagesV, IReadOnlyList<double> TemperaturesC)
{
    public const int Cells = 16, Sensors = 6;

    public static SeplosRecord In(byte[] data) => new(
        $"{Word(data, 2):0000}-{data[4]:00}-{data[5]:00} {data[6]:00}:{data[7]:00}:{data[8]:00}", Word(data, 73) / 100.0, Amperes(data, 71), Word(data, 79) / 10.0,
        [.. SeplosFlags.NamesIn([.. data[11..17], 0, 0, 0, 0, 0, 0, .. data[19..21]])],
        [.. Enumerable.Range(0, Cells).Select(cell => Word(data, 27 + (2 * cell)) / 1000.0)], [.. Enumerable.Range(0, Sensors).Select(sensor => Celsius(data, 59 + (2 * sensor)))]);
}

/// <summary>Service commands for Seplos packs. They only read, and need the port to themselves.</summary>
internal static class SeplosCommands
{
    private const int MostRecords = 500;

    private static readonly Option<SerialAddress> Port = new("--bus")
    {
        Description = "The port, as serial:/dev/ttyUSB0. Add ?baud=9600 for another speed than 19200.",
        HelpName = "BUS",
        Required = true,
        CustomParser = Options.With(text => SerialAddress.Parse(text, SeplosLine.UsualBaud)),
    };

    private static readonly Option<int> Address = Options.Whole("--address", "The pack's, as its DIP switches have it.", 0, SeplosBus.MostPacks - 1, 0);

    private delegate byte[]? Ask(SeplosCommand command, bool isFirstRecord = false);

    public static CliCommand Build() => CommandLine.Group("seplos", "Read Seplos V2 packs. Stop the daemon first, if it has the port.",
        Define("info", "Show a pack's identity, and the limits that its parameters give.", "bci seplos info --bus serial:/dev/ttyUSB0 --address 1", Info),
        Define("history", "Print a pack's history as CSV, the oldest first.", "bci seplos history --bus serial:/dev/ttyUSB0 --address 1", History));

    private static CliCommand Define(string name, string summary, string example, Action<Ask, Terminal> run) => CommandLine.Define(name, summary, example, [Port, Address, Options.Json], (parsed, terminal, stop) =>
    {
        using var poller = new Poller();
        using var port = new CanPort(parsed.GetRequiredValue(Port), poller, connectNow: true);
        var line = new SeplosLine(port, parsed.GetRequiredValue(Port).Baud);
        port.Service();
        run((command, isFirstRecord) =>
        {
            stop.WaitHandle.WaitOne(Deadline.Latest(TimeSpan.Zero, line.NextAt - MonotonicClock.Now));
            stop.ThrowIfCancellationRequested();
            line.Ask(parsed.GetValue(Address), command, MonotonicClock.Now, isFirstRecord);
            while (line.IsWaiting && !line.Step(MonotonicClock.Now))
            {
                poller.Wait([port], line.NextAt);
                port.Service();
                for (int count = 0; count < 64 && line.IsWaiting && port.TryReceive(out CanFrame bytes); count++)
                {
                    line.Receive(bytes, MonotonicClock.Now);
                }
            }

            return line.Result == 0 ? line.Data.ToArray() : null;
        }, terminal);
    });

    private static string Identify(Ask ask) =>
        Model(ask(SeplosCommand.Identity) ?? ask(SeplosCommand.Identity) ?? throw new IOException("The pack does not answer. Check --address, the speed, and wires A and B. A master with slaves never answers on the pack bus."));

    private static void Info(Ask ask, Terminal terminal)
    {
        (string model, byte[]? serial, byte[]? parameters) = (Identify(ask), ask(SeplosCommand.SerialNumber), ask(SeplosCommand.Parameters));
        SeplosLimits? limits = parameters is null ? null : SeplosLimits.In(parameters);
        terminal.Report(new SeplosInfo(model, serial is null ? null : Text(serial), limits?.ChargeVolts, limits?.DischargeVolts, limits?.ChargeAmperes, limits?.DischargeAmperes), ReportJson.Default.SeplosInfo, info =>
        {
            terminal.Line(Terminal.Printable($"{info.Model}, serial {info.SerialNumber ?? "unknown"}"));
            terminal.Line(limits is null ? "It gives no parameters on this port." : $"Charge {info.ChargeLimitA} A up to {info.ChargeLimitV} V, discharge {info.DischargeLimitA} A down to {info.DischargeLimitV} V");
        });
    }

    /// <summary>A question is never repeated, since the pack has moved on to its next record. What was read before a silence is still printed.</summary>
    private static void History(Ask ask, Terminal terminal)
    {
        Identify(ask);
        List<SeplosRecord> records = [];
        byte[]? data;
        do
        {
            data = ask(SeplosCommand.History, isFirstRecord: records is []);
            records.AddRange(data is [_, ..] ? [SeplosRecord.In(data)] : []);
            if (records.Count % 50 == 49)
            {
                terminal.Warn($"{records.Count} of at most {MostRecords} records…");
            }
        }
        while (data is [_, 0, ..] && records.Count < MostRecords);

        terminal.Report(records, ReportJson.Default.ListSeplosRecord, _ =>
        {
            terminal.Line($"time,voltage_v,current_a,soc_percent,events,{Columns("cell_{0}_v", SeplosRecord.Cells)},{Columns("sensor_{0}_c", SeplosRecord.Sensors)}");
            records.ForEach(record => terminal.Line(
                $"{record.Time},{record.VoltageV},{record.CurrentA},{record.SocPercent},\"{string.Join(", ", record.Events)}\",{string.Join(',', record.CellVoltagesV.Concat(record.TemperaturesC))}"));
        });
        if (data is null)
        {
            throw new IOException($"The pack gave no record after {records.Count}. Only the pack bus has the history, not the port in the CAN socket.");
        }

        static string Columns(string name, int count) => string.Join(',', Enumerable.Range(1, count).Select(number => string.Format(name, number)));
    }
}
