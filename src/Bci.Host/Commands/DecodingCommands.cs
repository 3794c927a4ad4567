using System.CommandLine;
using CliCommand = System.CommandLine.Command;

namespace Bci.Host;

/// <summary>The commands that explain CAN frames.</summary>
internal static class DecodingCommands
{
    private const int MostSkipsShown = 10;

    public static CliCommand Decode()
    {
        var path = new Argument<string>("FILE") { Description = $"A log: {CanLog.Formats}." };
        Option<string[]> eds = EdsOption();
        return CommandLine.Define("decode", "Explain a CAN log.", "bci decode trip.log --eds super-b --eds 1=bci", [path, eds, Options.Json], (parsed, terminal, stop) =>
        {
            string name = parsed.GetRequiredValue(path);
            var explainer = new FrameExplainer(parsed.GetValue(eds) ?? [], terminal.WantsJson);
            List<int> skippedLines = [];
            (long frames, long skipped) = (0, 0);
            try
            {
                foreach (LoggedFrame logged in CanLog.Read(TextFile.StreamLines(name), line => skippedLines.AddRange(skipped++ < MostSkipsShown ? [line] : [])))
                {
                    terminal.Line((!terminal.WantsJson ? "" : frames++ == 0 ? "[" : ",") + explainer.Explain(logged));
                }
            }
            catch (Exception failure) when (UserFiles.Explain(failure, name) is { } problem)
            {
                throw new IOException(problem);
            }

            if (terminal.WantsJson)
            {
                terminal.Line("]");
            }

            if (skipped > 0)
            {
                terminal.Warn($"{name}: warning: {skipped} damaged or CAN FD lines were skipped: {string.Join(", ", skippedLines)}{(skipped > MostSkipsShown ? " and more" : "")}.");
            }
        });
    }

    public static CliCommand Monitor()
    {
        Option<BusAddress> address = Options.Bus();
        Option<string[]> eds = EdsOption();
        Option<int> count = Options.Whole("--count", "Stop after this many frames. 0 goes on until Ctrl-C.", 0, int.MaxValue, 0);
        return CommandLine.Define("monitor", "Explain a live bus. It sends nothing. With --json, each frame is one line.", "bci monitor --bus can0 --eds super-b",
            [address, eds, count, Options.Json], async (parsed, terminal, stop) =>
        {
            var explainer = new FrameExplainer(parsed.GetValue(eds) ?? [], terminal.WantsJson);
            await using CanBus bus = await CanBus.OpenAsync($"{parsed.GetValue(address)}", stop);
            TimeSpan start = MonotonicClock.Now;
            IAsyncEnumerable<CanFrame> frames = bus.ReadFramesAsync(stop);
            try
            {
                await foreach (CanFrame frame in parsed.GetValue(count) is > 0 and var most ? frames.Take(most) : frames)
                {
                    terminal.Line(explainer.Explain(new LoggedFrame((MonotonicClock.Now - start).TotalSeconds, "", frame)));
                }
            }
            catch (OperationCanceledException)
            {
                // Ctrl-C is the usual end.
            }
        });
    }

    private static Option<string[]> EdsOption() =>
        new("--eds") { Description = "An EDS or DCF that names objects, or a built-in one: bci, super-b or cia418. N=FILE is for node N only. It can be repeated.", HelpName = "[N=]FILE" };
}
