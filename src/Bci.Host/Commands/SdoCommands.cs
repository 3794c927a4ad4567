using System.CommandLine;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

internal static class SdoCommands
{
    public static CliCommand Read()
    {
        var target = new Target();
        var file = new Option<string>("--out") { Description = "Save the bytes in a file.", HelpName = "FILE" };
        return CommandLine.Define("read", "Read an object.", "bci sdo read --bus can0 --node 11 0x6060:0", [.. target.Symbols, file], (parsed, terminal, stop) =>
            target.UseAsync(parsed, async (node, address, description) =>
            {
                var value = new NamedValue(address, description, await node.UploadAsync(address, parsed.GetValue(target.Block), stop));
                if (description is not null && !value.HasType)
                {
                    throw new IOException($"Object {address} has {value.Bytes.Length} bytes, so it is not of type {description.Type}.");
                }

                if (parsed.GetValue(file) is { } path)
                {
                    await File.WriteAllBytesAsync(path, value.Bytes, stop);
                }

                terminal.Report(ValueReport.Of(value), ReportJson.Default.ValueReport, _ => terminal.Line(parsed.GetValue(file) is null ? Show(value) : $"Saved {value.Bytes.Length} bytes."));
            }, stop));
    }

    public static CliCommand Write()
    {
        var target = new Target();
        var text = new Argument<string>("VALUE") { Description = "A number (decimal, or with 0x), text, hexadecimal bytes, or @FILE for a file's bytes." };
        return CommandLine.Define("write", "Write an object. Without --type or --eds, it is read first to learn its size.", "bci sdo write --bus can1 --node 1 0x3100:0 2",
            [.. target.Symbols, text], (parsed, terminal, stop) => target.UseAsync(parsed, async (node, address, description) =>
            {
                string typed = parsed.GetRequiredValue(text);
                byte[] bytes = typed is ['@', .. var path] ? UserFiles.ReadBytes(path, RemoteNode.MaxTransferBytes)
                    : description is null ? TypedValues.EncodeInteger(typed, await LearnSizeAsync(node, address, stop))
                    : TypedValues.Encode(typed, description.Type);
                try
                {
                    await node.DownloadAsync(address, bytes, parsed.GetValue(target.Block), stop);
                }
                catch (SdoException refusal) when (Advice(address, refusal.Code) is { } advice)
                {
                    throw new IOException(await IsControllerAsync(node, stop) ? $"{refusal.Message} {advice}" : refusal.Message);
                }

                string reminder = IsSetting(address) && await IsControllerAsync(node, stop) ? " It counts once 0x65766173 (\"save\") is written to 0x1010:1." : "";
                terminal.Report(ValueReport.Of(new NamedValue(address, description, bytes)), ReportJson.Default.ValueReport, _ => terminal.Line($"Written.{reminder}"));
            }, stop));
    }

    /// <summary>These objects mean something else on any other device.</summary>
    private static async Task<bool> IsControllerAsync(RemoteNode node, CancellationToken stop)
    {
        try
        {
            return await node.ReadAsync<uint>(new ObjectAddress(0x1018, 2), stop) == ControllerEds.ProductCode;
        }
        catch (SdoException)
        {
            return false;
        }
    }

    private static bool IsSetting(ObjectAddress address) => address.Index >> 8 == 0x32;

    private static string? Advice(ObjectAddress address, SdoAbortCode code) => code switch
    {
        SdoAbortCode.DeviceState or SdoAbortCode.LocalControl when address.Index == 0x3100 => "0x3101:5 has the reason, and 'bci events' has it in words.",
        SdoAbortCode.ValueTooLow or SdoAbortCode.ValueTooHigh when IsSetting(address) => "Decimal settings count in thousandths. 'bci eds dump bci' has the ranges.",
        _ => null,
    };

    private static string Show(NamedValue value) => value is { HasType: false, Value: long number, Bytes: [.., >= 0x80] }
        ? $"{number} ({number - (1L << (value.Bytes.Length * 8))} if signed)"
        : NamedValue.Format(value.Value).ReplaceLineEndings("\n");

    private static async Task<int> LearnSizeAsync(RemoteNode node, ObjectAddress address, CancellationToken stop)
    {
        try
        {
            return (await node.UploadAsync(address, block: false, stop)).Length is >= 1 and <= 4 and var size ? size : throw TypeNeeded();
        }
        catch (SdoException refusal) when (refusal.Code is SdoAbortCode.WriteOnly or SdoAbortCode.NoData or SdoAbortCode.UnsupportedAccess)
        {
            throw TypeNeeded();
        }

        UsageException TypeNeeded() => new($"The type of {address} cannot be told from reading it. Give --type or --eds.");
    }

    private sealed class Target
    {
        private readonly Option<BusAddress> _bus = Options.Bus();
        private readonly Option<int?> _node = Options.Node("The node.", isRequired: true);
        private readonly Argument<ObjectAddress> _address = new("OBJECT") { Description = "Such as 0x6060:0.", CustomParser = Options.With(ObjectAddress.Parse) };
        private readonly Option<DataType?> _type = new("--type") { Description = $"One of {TypedValues.TypeNames}.", HelpName = "TYPE", CustomParser = Options.With(TypedValues.ParseType) };
        private readonly Option<string> _eds = new("--eds") { Description = "An EDS that gives the type, or a built-in one: bci, super-b or cia418.", HelpName = "FILE" };
        private readonly Option<int> _timeoutMs = Options.Whole("--timeout-ms", "How long each answer may take.", 1, 600_000, 1000);

        public Option<bool> Block { get; } = new("--block") { Description = "Use a block transfer." };

        public Symbol[] Symbols => [_bus, _node, _address, _type, _eds, Block, _timeoutMs, Options.Json];

        public async Task UseAsync(ParseResult parsed, Func<RemoteNode, ObjectAddress, EdsEntry?, Task> use, CancellationToken stop)
        {
            ObjectAddress address = parsed.GetValue(_address);
            EdsEntry? description = parsed.GetValue(_eds) is { } eds ? EdsCommands.Load(eds).Find(address) : null;
            description = parsed.GetValue(_type) is { } type ? new EdsEntry(address, description?.FullName ?? $"{address}", type, ObjectAccess.ReadWrite) : description;
            await using CanBus bus = await CanBus.OpenAsync(parsed.GetRequiredValue(_bus), stop);
            using var node = new RemoteNode(bus, parsed.GetValue(_node)!.Value) { Timeout = TimeSpan.FromMilliseconds(parsed.GetValue(_timeoutMs)) };
            try
            {
                await use(node, address, description);
            }
            catch (SdoException silence) when (silence.Code == SdoAbortCode.Timeout)
            {
                throw new IOException($"{silence.Message} {bus.Problem ?? "Check the node id, the cable and the bit rate."}");
            }
        }
    }
}
