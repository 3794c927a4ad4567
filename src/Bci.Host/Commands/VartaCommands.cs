using System.CommandLine;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

/// <summary>The master module's summary as node 27, and what it asks of the charger. Null is what was not heard.</summary>
internal sealed record VartaSummary(double? VoltageV = null, double? CurrentA = null, double? SocPercent = null, double? ChargerVoltageV = null, double? ChargerCurrentA = null)
{
    public VartaSummary With(CanFrame frame) => (frame.Length, frame.RawId) switch
    {
        (8, 0x19B) => this with { VoltageV = frame.UInt32At(0) / 1000.0, CurrentA = (int)frame.UInt32At(4) / 1000.0 },
        (8, 0x39B) when frame.UInt32At(0) > 0 => this with { SocPercent = Math.Round(100.0 * frame.UInt32At(4) / frame.UInt32At(0), 1) },
        (8, 0x264) => this with { ChargerVoltageV = Math.Floor(frame.UInt16At(3) * 1000 / 256.0) / 1000, ChargerCurrentA = frame.UInt16At(5) / 16.0 },
        _ => this,
    };
}

/// <summary>By sub-index from 1. VARTA's own list gives the codes' meanings.</summary>
internal sealed record VartaErrors(IReadOnlyList<ulong> History, IReadOnlyList<ulong> Counts);

/// <summary>Service commands for VARTA modules, whose handbook wants no SDO in normal operation.</summary>
internal static class VartaCommands
{
    private const int Parameters = 0x3F00;
    private const ushort UnlockCode = 0x0717, SaveCode = 0x1C2B;
    private const uint SuperB = 0x37C;

    private static readonly ObjectAddress Key = new(0x2010, 1);

    /// <summary>By sub-index from 1.</summary>
    private static readonly (string Name, DataType Type)[] Table =
    [
        ("text", DataType.VisibleString), ("serial_number", DataType.Unsigned32), ("date_code", DataType.Unsigned16), ("shutdown_after_s", DataType.Unsigned32),
        ("shutdown_below_ma", DataType.Unsigned32), ("max_charge_ma", DataType.Unsigned32), ("max_charge_hot_ma", DataType.Unsigned32), ("bitrate_kbit", DataType.Unsigned16),
        ("keep_power_s", DataType.Unsigned32),
    ];

    private static readonly Option<BusAddress> Bus = Options.Bus();
    private static readonly Option<int?> Node = Options.Node("The module.", isRequired: true);

    public static CliCommand Build()
    {
        Argument<string> name = new Argument<string>("NAME").AcceptOnlyFromAmong([.. Table.Select(row => row.Name)]);
        var value = new Argument<string>("VALUE");
        return CommandLine.Group("varta", "Service VARTA modules.",
            CommandLine.Define("status", "Show the master module's summary, and what it asks of the charger. It sends nothing.", "bci varta status --bus can0", [Bus, Options.Json], StatusAsync),
            Define("errors", "Read a module's last 16 errors, and the count of each kind.", "bci varta errors --bus can0 --node 1", [], ErrorsAsync),
            Define("parameters", "Read a module's parameters at 0x3F00.", "bci varta parameters --bus can0 --node 1", [], ParametersAsync),
            Define("set", "Unlock, change and save one of them. It counts once the module has been switched off and on.", "bci varta set --bus can0 --node 1 max_charge_ma 20000", [name, value],
                (node, parsed, terminal) => SetAsync(node, parsed.GetRequiredValue(name), parsed.GetRequiredValue(value), terminal)));
    }

    private static CliCommand Define(string name, string summary, string example, Symbol[] symbols, Func<RemoteNode, ParseResult, Terminal, Task> run) =>
        CommandLine.Define(name, summary, example, [Bus, Node, .. symbols, Options.Json], async (parsed, terminal, stop) =>
        {
            await using CanBus bus = await CanBus.OpenAsync(parsed.GetRequiredValue(Bus), stop);
            using var node = new RemoteNode(bus, parsed.GetValue(Node)!.Value) { Timeout = TimeSpan.FromSeconds(2) };

            // The key is at the index that holds a Super B's current. VARTA's vendor id is not published, so its own objects must vouch for it too.
            await (await node.ReadAsync<uint>(new(0x1018, 1), stop) == SuperB || (await ReadListAsync(node, 0x2018, 1)).Count == 0 || (await ReadListAsync(node, Parameters, 1)).Count == 0
                ? throw new IOException($"Node {node.NodeId} is not a VARTA module. Nothing was written.")
                : run(node, parsed, terminal));
        });

    private static async Task StatusAsync(ParseResult parsed, Terminal terminal, CancellationToken stop)
    {
        await using CanBus bus = await CanBus.OpenAsync(parsed.GetRequiredValue(Bus), stop);
        using var listening = new CancellationTokenSource(TimeSpan.FromSeconds(2.5));
        var summary = new VartaSummary();
        await ((Task)bus.ReadFramesAsync(listening.Token).AllAsync(frame => (summary = summary.With(frame)) is not { VoltageV: not null, SocPercent: not null, ChargerVoltageV: not null }, listening.Token).AsTask())
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        terminal.Report(summary.VoltageV is null ? throw new IOException("No VARTA master was heard. Wake the modules, and check the cable and the bit rate.") : summary, ReportJson.Default.VartaSummary, _ =>
            terminal.Line($"{summary.VoltageV:0.00} V, {summary.CurrentA:0.0} A, {StatusView.Show(summary.SocPercent, 0)} %. "
                + $"The charger is asked for {StatusView.Show(summary.ChargerCurrentA, 1)} A at {StatusView.Show(summary.ChargerVoltageV, 2)} V."));
    }

    private static async Task ErrorsAsync(RemoteNode node, ParseResult parsed, Terminal terminal) =>
        terminal.Report(new VartaErrors(await ReadListAsync(node, 0x2018, 16), await ReadListAsync(node, 0x201A, 64)), ReportJson.Default.VartaErrors, errors =>
        {
            terminal.Line($"The last errors: {string.Join(' ', errors.History)}");
            terminal.Table([">Error", ">Count"], errors.Counts.Index().Where(error => error.Item != 0).Select(error => (string[])[$"{error.Index + 1}", $"{error.Item}"]));
        });

    private static async Task ParametersAsync(RemoteNode node, ParseResult parsed, Terminal terminal)
    {
        Dictionary<string, string?> values = [];
        foreach ((int i, (string name, DataType type)) in Table.Index())
        {
            values[name] = await TryReadAsync(node, Parameters, i + 1) is { } bytes ? type.IsText ? TextFile.DecodeUnmarked(bytes).TrimEnd('\0') : $"{LittleEndian.Read(bytes)}" : null;
        }

        terminal.Report(values, ReportJson.Default.DictionaryStringString!, _ => terminal.Table(["Parameter", "Value"], values.Select(row => (string[])[row.Key, row.Value ?? "-"])));
    }

    private static async Task SetAsync(RemoteNode node, string name, string text, Terminal terminal)
    {
        int sub = Array.FindIndex(Table, row => row.Name == name) + 1;
        byte[] bytes = TypedValues.Encode(text, Table[sub - 1].Type);
        if (bytes.Length > 32 || (name == "bitrate_kbit" && LittleEndian.Read(bytes) is not (125 or 250 or 500 or 1000)))
        {
            throw new UsageException(bytes.Length > 32 ? "text may have 32 bytes." : "bitrate_kbit must be 125, 250, 500 or 1000.");
        }

        await WriteKeyAsync(node, UnlockCode);
        await node.DownloadAsync(ObjectAddress.At(Parameters, sub), bytes);
        if (await TryReadAsync(node, Parameters, sub) is not { } kept || !kept.AsSpan().TrimEnd((byte)0).SequenceEqual(bytes.AsSpan().TrimEnd((byte)0)))
        {
            throw new IOException($"Module {node.NodeId} did not keep that value, so nothing was saved. It may be past the module's own limit.");
        }

        await WriteKeyAsync(node, SaveCode);
        terminal.Report(Answer.Done($"Saved in module {node.NodeId}. Do the same for the others, then switch them off and on."), ReportJson.Default.Answer, answer => terminal.Line(answer.Message));
    }

    /// <summary>The handbook does not give the key's size.</summary>
    private static async Task WriteKeyAsync(RemoteNode node, ushort code)
    {
        try
        {
            await node.WriteAsync(Key, code);
        }
        catch (SdoException refusal) when (refusal.Code is SdoAbortCode.LengthMismatch or SdoAbortCode.DataTooShort)
        {
            await node.WriteAsync<uint>(Key, code);
        }
    }

    private static async Task<List<ulong>> ReadListAsync(RemoteNode node, int index, int most)
    {
        List<ulong> values = [];
        while (values.Count < most && await TryReadAsync(node, index, values.Count + 1) is { } bytes)
        {
            values.Add(LittleEndian.Read(bytes));
        }

        return values;
    }

    private static async Task<byte[]?> TryReadAsync(RemoteNode node, int index, int sub)
    {
        try
        {
            return await node.UploadAsync(ObjectAddress.At(index, sub));
        }
        catch (SdoException refusal) when (refusal.Code is SdoAbortCode.NoSuchObject or SdoAbortCode.NoSuchSubIndex)
        {
            return null;
        }
    }
}
