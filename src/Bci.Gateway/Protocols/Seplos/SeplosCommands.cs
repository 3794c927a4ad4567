using System.Text.Json.Serialization;
using Bci.Core.Text;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Service;

namespace Bci.Gateway.Protocols.Seplos;

/// <summary>Service commands for Seplos packs. They only read, and need the port to themselves.</summary>
internal static class SeplosCommands
{
    private const int MaxRecords = 500;
    private const string IdHelp = "The pack's, as its DIP switches have it.";

    public static ServiceCommandGroup Group =>
        new(
            "seplos",
            "Read Seplos V2 packs. Stop the daemon first, if it has the port.",
            new ServiceCommand(
                "info",
                "Show a pack's identity, and the limits that its parameters give.",
                "bci seplos info --bus serial:/dev/ttyUSB0 --address 1",
                ShowInfo)
            {
                IdHelp = IdHelp,
            },
            new ServiceCommand(
                "history",
                "Print a pack's history as CSV, the oldest first.",
                "bci seplos history --bus serial:/dev/ttyUSB0 --address 1",
                ShowHistory)
            {
                IdHelp = IdHelp,
            });

    private static string Identify(SeplosSession pack)
    {
        byte[]? identity = pack.Ask(SeplosCommand.Identity) ?? pack.Ask(SeplosCommand.Identity);
        if (identity is null)
        {
            throw new IOException(
                "The pack does not answer. Check --address, the speed, and wires A and B. "
                    + "A master with slaves never answers on the pack bus.");
        }

        return SeplosReplies.Model(identity);
    }

    private static void ShowInfo(IServiceSession session)
    {
        var pack = new SeplosSession(session);
        string model = Identify(pack);
        string? serial = pack.Ask(SeplosCommand.SerialNumber) is { } text ? BigEndian.Text(text) : null;
        SeplosLimits? limits = pack.Ask(SeplosCommand.Parameters) is { } parameters ? SeplosLimits.In(parameters) : null;
        var info = new SeplosInfo(
            model,
            serial,
            limits?.ChargeVolts,
            limits?.DischargeVolts,
            limits?.ChargeAmperes,
            limits?.DischargeAmperes);
        session.Report(info, SeplosJson.Default.SeplosInfo, Print);

        void Print(SeplosInfo info)
        {
            session.Line(SafeText.Printable($"{info.Model}, serial {info.SerialNumber ?? "unknown"}"));
            string charge = $"Charge {info.ChargeLimitA} A up to {info.ChargeLimitV} V";
            string discharge = $"discharge {info.DischargeLimitA} A down to {info.DischargeLimitV} V";
            session.Line(limits is null ? "It gives no parameters on this port." : $"{charge}, {discharge}");
        }
    }

    /// <summary>
    /// A question is never repeated, since the pack has moved on to its next record. What was read before a silence is still
    /// printed.
    /// </summary>
    private static void ShowHistory(IServiceSession session)
    {
        var pack = new SeplosSession(session);
        Identify(pack);
        List<SeplosRecord> records = [];
        byte[]? data;
        do
        {
            data = pack.Ask(SeplosCommand.History, isFirstRecord: records is []);
            if (data is [_, ..])
            {
                records.Add(SeplosRecord.In(data));
            }

            if (records.Count % 50 == 49)
            {
                session.Warn($"{records.Count} of at most {MaxRecords} records…");
            }
        } while (data is [_, 0, ..] && records.Count < MaxRecords);

        session.Report(records, SeplosJson.Default.ListSeplosRecord, Print);
        if (data is null)
        {
            throw new IOException(
                $"The pack gave no record after {records.Count}. "
                    + "Only the pack bus has the history, not the port in the CAN socket.");
        }

        void Print(List<SeplosRecord> records)
        {
            session.Line(SeplosRecord.CsvHeader);
            foreach (SeplosRecord record in records)
            {
                session.Line(record.ToCsv());
            }
        }
    }
}

internal sealed record SeplosInfo(
    string Model,
    string? SerialNumber,
    double? ChargeLimitV,
    double? DischargeLimitV,
    double? ChargeLimitA,
    double? DischargeLimitA);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(SeplosInfo))]
[JsonSerializable(typeof(List<SeplosRecord>))]
internal sealed partial class SeplosJson : JsonSerializerContext;
