using System.Text.Json.Serialization;
using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.Core.Text;
using Bci.Gateway.Service;

namespace Bci.Gateway.Protocols.BroadcastPdo;

/// <summary>Service commands for VARTA modules, whose handbook wants no SDO in normal operation.</summary>
internal static class VartaCommands
{
    private const int ErrorHistory = 0x2018;
    private const int ErrorCounts = 0x201A;
    private const int Parameters = 0x3F00;
    private const ushort UnlockCode = 0x0717;
    private const ushort SaveCode = 0x1C2B;
    private const uint SuperBVendorId = 0x37C;
    private const string IdHelp = "The module.";

    private static readonly ObjectAddress Key = new(0x2010, 1);

    /// <summary>By sub-index from 1.</summary>
    private static readonly (string Name, DataType Type)[] Table =
    [
        ("text", DataType.VisibleString),
        ("serial_number", DataType.Unsigned32),
        ("date_code", DataType.Unsigned16),
        ("shutdown_after_s", DataType.Unsigned32),
        ("shutdown_below_ma", DataType.Unsigned32),
        ("max_charge_ma", DataType.Unsigned32),
        ("max_charge_hot_ma", DataType.Unsigned32),
        ("bitrate_kbit", DataType.Unsigned16),
        ("keep_power_s", DataType.Unsigned32),
    ];

    private static readonly ServiceArgument NameArgument = new("NAME", [.. Table.Select(row => row.Name)]);
    private static readonly ServiceArgument ValueArgument = new("VALUE");

    public static ServiceCommandGroup Group =>
        new(
            "varta",
            "Service VARTA modules.",
            new ServiceCommand(
                "status",
                "Show the master module's summary, and what it asks of the charger. It sends nothing.",
                "bci varta status --bus can0",
                ShowStatus),
            new ServiceCommand(
                "errors",
                "Read a module's last 16 errors, and the count of each kind.",
                "bci varta errors --bus can0 --node 1",
                ShowErrors)
            {
                IdHelp = IdHelp,
            },
            new ServiceCommand(
                "parameters",
                "Read a module's parameters at 0x3F00.",
                "bci varta parameters --bus can0 --node 1",
                ShowParameters)
            {
                IdHelp = IdHelp,
            },
            new ServiceCommand(
                "set",
                "Unlock, change and save one of them. It counts once the module has been switched off and on.",
                "bci varta set --bus can0 --node 1 max_charge_ma 20000",
                SetParameter)
            {
                IdHelp = IdHelp,
                Arguments = [NameArgument, ValueArgument],
            });

    /// <summary>
    /// The key is at the index that holds a Super B's current. VARTA's vendor id is not published, so its own objects must vouch
    /// for it too.
    /// </summary>
    private static SdoSession OpenModule(IServiceSession session)
    {
        var module = new SdoSession(session, timeout: TimeSpan.FromSeconds(2));
        bool isSuperB = LittleEndian.Read(module.Read(new(0x1018, 1))) == SuperBVendorId;
        if (isSuperB || module.ReadIfPresent(ErrorHistory, 1) is null || module.ReadIfPresent(Parameters, 1) is null)
        {
            throw new IOException($"Node {session.Id} is not a VARTA module. Nothing was written.");
        }

        return module;
    }

    private static void ShowStatus(IServiceSession session)
    {
        var summary = VartaSummary.ListenFor(session);
        if (summary.VoltageV is null)
        {
            throw new IOException("No VARTA master was heard. Wake the modules, and check the cable and the bit rate.");
        }

        string bank = $"{summary.VoltageV:0.00} V, {summary.CurrentA:0.0} A, {Numbers.Show(summary.SocPercent, 0)} %";
        string request = $"{Numbers.Show(summary.ChargerCurrentA, 1)} A at {Numbers.Show(summary.ChargerVoltageV, 2)} V";
        session.Report(summary, VartaJson.Default.VartaSummary, _ =>
            session.Line($"{bank}. The charger is asked for {request}."));
    }

    private static void ShowErrors(IServiceSession session)
    {
        SdoSession module = OpenModule(session);
        var errors = new VartaErrors(module.ReadArray(ErrorHistory, 16), module.ReadArray(ErrorCounts, 64));
        session.Report(errors, VartaJson.Default.VartaErrors, Print);

        static string[] RowOf(ulong code, ulong count) => [$"{code}", $"{count}", VartaErrorNames.Of(code)];

        void Print(VartaErrors errors)
        {
            session.Line($"The last errors: {string.Join(' ', errors.History)}");
            session.Line($"They mean: {string.Join("; ", errors.HistoryNames)}");
            var counted = errors.Counts.Index().Where(error => error.Item != 0);
            session.Table([">Error", ">Count", "Meaning"], counted.Select(error => RowOf((ulong)error.Index + 1, error.Item)));
        }
    }

    private static void ShowParameters(IServiceSession session)
    {
        SdoSession module = OpenModule(session);
        Dictionary<string, string?> values = [];
        foreach ((int i, (string name, DataType type)) in Table.Index())
        {
            values[name] = module.ReadIfPresent(Parameters, i + 1) is { } bytes ? Show(bytes, type) : null;
        }

        IEnumerable<string[]> rows = values.Select(string[] (row) => [row.Key, row.Value ?? "-"]);
        session.Report(values, VartaJson.Default.DictionaryStringString!, _ => session.Table(["Parameter", "Value"], rows));
    }

    private static string Show(byte[] bytes, DataType type) =>
        type.IsText ? $"{type.Decode(bytes)}" : $"{LittleEndian.Read(bytes)}";

    private static void SetParameter(IServiceSession session)
    {
        SdoSession module = OpenModule(session);
        string name = session.ValueOf(NameArgument);
        int sub = Array.FindIndex(Table, row => row.Name == name) + 1;
        byte[] bytes = TypedValues.Encode(session.ValueOf(ValueArgument), Table[sub - 1].Type);
        if (bytes.Length > 32)
        {
            throw new UsageException("text may have 32 bytes.");
        }

        if (name == "bitrate_kbit" && LittleEndian.Read(bytes) is not (125 or 250 or 500 or 1000))
        {
            throw new UsageException("bitrate_kbit must be 125, 250, 500 or 1000.");
        }

        WriteKey(module, UnlockCode);
        module.Write(ObjectAddress.At(Parameters, sub), bytes);
        byte[]? kept = module.ReadIfPresent(Parameters, sub);
        if (kept is null || !kept.AsSpan().TrimEnd((byte)0).SequenceEqual(bytes.AsSpan().TrimEnd((byte)0)))
        {
            throw new IOException(
                $"Module {session.Id} did not keep that value, so nothing was saved. It may be past the module's own limit.");
        }

        WriteKey(module, SaveCode);
        session.ReportDone($"Saved in module {session.Id}. Do the same for the others, then switch them off and on.");
    }

    /// <summary>The handbook does not give the key's size.</summary>
    private static void WriteKey(SdoSession module, ushort code)
    {
        try
        {
            module.Write(Key, LittleEndian.ToBytes(code, 2));
        }
        catch (SdoException refusal) when (refusal.Code is SdoAbortCode.LengthMismatch or SdoAbortCode.DataTooShort)
        {
            module.Write(Key, LittleEndian.ToBytes(code, 4));
        }
    }
}

/// <summary>By sub-index from 1.</summary>
internal sealed record VartaErrors(IReadOnlyList<ulong> History, IReadOnlyList<ulong> Counts)
{
    public IReadOnlyList<string> HistoryNames => [.. History.Where(code => code != 0).Select(VartaErrorNames.Of)];
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(VartaSummary))]
[JsonSerializable(typeof(VartaErrors))]
[JsonSerializable(typeof(Dictionary<string, string?>))]
internal sealed partial class VartaJson : JsonSerializerContext;
