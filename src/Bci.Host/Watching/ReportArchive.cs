using System.IO.Compression;
using System.Text;
using System.Text.Json;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links;
using Bci.Core.Events;
using Bci.Gateway.Control;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols;
using Bci.Gateway.Replaying;
using Bci.Gateway.Service;
using Bci.Gateway.Wires;
using Bci.Host.Messages;
using Bci.Host.Storage;

namespace Bci.Host.Watching;

/// <summary>
/// The ZIP file that a user can send in. All of it is made from the capture that it holds, so what is left out of that is
/// nowhere. Of the configuration it has only the settings, and so no token or password.
/// </summary>
internal static class ReportArchive
{
    private const int MaxEvents = 2000;

    /// <summary>Returns what it holds. An earlier file stays as it is until the new one is whole.</summary>
    public static WatchReport Write(string path, WatchSetup setup, IEnumerable<TimedFrame> frames, bool keepsSerialNumbers)
    {
        frames = frames.Where(each => each.Port == Port.Master);
        BatteryProfile profile = setup.Installation.Profile;
        BatteryProtocol protocol = setup.Installation.Protocol;
        TimedFrame[] capture = [.. keepsSerialNumbers ? frames : protocol.WithoutSerialNumbers(profile, frames)];
        WatchReport report = Analyse(setup, capture, keepsSerialNumbers);
        string unfinished = UnfinishedPath(path);
        try
        {
            using (var archive = new ZipArchive(File.Create(unfinished), ZipArchiveMode.Create))
            {
                Fill(archive, report, profile.Source!, capture);
            }

            File.Move(unfinished, path, overwrite: true);
            return report;
        }
        finally
        {
            File.Delete(unfinished);
        }
    }

    /// <summary>So that nobody watches for an hour, and then finds that it cannot be saved.</summary>
    public static void CheckPlace(string path)
    {
        if (Directory.Exists(path) || path.Length == 0)
        {
            throw new UsageException($"--report must name a file, such as {Path.Combine(path, "report.zip")}.");
        }

        try
        {
            File.Create(UnfinishedPath(path), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new UsageException($"--report: {path} cannot be written. Check that its folder exists, and is yours.");
        }
    }

    public static IEnumerable<string> Findings(WatchReport report) =>
        from battery in report.Findings
        from oddity in battery.LooksWrong
        group battery.Node by oddity into nodes
        select $"Battery {string.Join(", ", nodes)}: {nodes.Key}";

    private static string UnfinishedPath(string path) => $"{path}.unfinished";

    private static WatchReport Analyse(WatchSetup setup, TimedFrame[] capture, bool hasSerialNumbers)
    {
        TimeSpan start = capture is [var first, ..] ? first.At : LogClock.Start;
        var seen = new SeenValues();
        var messages = new MessageText(setup.Installation.Profile, _ => null);
        Queue<TimedEvent> events = [];
        var replay = new LogReplay(setup.Installation, setup.Settings, Keep, start);
        Controller controller = replay.Controller;
        messages.Settings = () => controller.Supervisor.Settings;
        controller.Master.Batteries.Context.Seen = seen;
        foreach (TimedFrame each in capture)
        {
            replay.Take(each.Frame, Deadline.Latest(each.At, controller.Now));
            if (controller.Master.Protocol.IsOnCan && CobId.Function(each.Frame) is not (CobId.SdoRequest or CobId.SdoResponse))
            {
                seen.NoteRaw(nodeId: 0, $"frame 0x{each.Frame.Id:X3}", Convert.ToHexString(each.Frame.ToArray()));
            }
        }

        replay.Finish();
        return new WatchReport(
            ProductInfo.Version,
            setup.Installation.Profile.Name,
            setup.Installation.Role == Role.Ask,
            hasSerialNumbers,
            Math.Round((controller.Now - start).TotalSeconds, 1),
            LastValues.OfSettings(setup.Settings),
            LastValues.OfBatteries(controller),
            [.. controller.Master.Batteries.NodeIds.Select(nodeId => Oddities.Of(controller, nodeId, seen))],
            [.. seen.All.Select(each => new SeenObject(each.NodeId, each.Place, each.Raw, each.Quantity?.Name, each.Value))],
            [.. events]);

        void Keep(BankEvent happened)
        {
            events.Enqueue(TimedEvent.Of(happened, Math.Round((happened.At - start).TotalSeconds, 3), messages));
            _ = events.Count > MaxEvents && events.TryDequeue(out _);
        }
    }

    private static void Fill(ZipArchive archive, WatchReport report, ProfileSource profile, TimedFrame[] capture)
    {
        TimeSpan toUnixTime = DateTimeOffset.UtcNow - DateTimeOffset.UnixEpoch - MonotonicClock.Now;
        Add("report.txt", Describe(report));
        Add("report.json", [JsonSerializer.Serialize(report, ReplayJson.Default.WatchReport)]);
        Add("capture.log", RecordingText.Lines(header: null, capture, toUnixTime));
        Add("profile.toml", [profile.Toml.TrimEnd()]);
        if (profile is { EdsName: { } name, Eds: { } eds })
        {
            Add($"eds/{Path.GetFileName(name)}", [eds]);
        }

        void Add(string name, IEnumerable<string> lines)
        {
            using var writer = new StreamWriter(archive.CreateEntry(name).Open(), new UTF8Encoding());
            foreach (string line in lines)
            {
                writer.WriteLine(line);
            }
        }
    }

    private static IEnumerable<string> Describe(WatchReport report) =>
        [
            $"bci {report.Version} has watched for {report.Seconds} s, with profile {report.Profile}.",
            $"Batteries heard: {string.Join(", ", report.Batteries.Select(each => $"{each.Node}").DefaultIfEmpty("none"))}.",
            "",
            "What looks wrong",
            .. Findings(report).DefaultIfEmpty("Nothing."),
            "",
            "What the profile expects, and was not heard",
            .. report
                .Findings.SelectMany(battery => battery.NotFound.Select(what => $"Battery {battery.Node}: {what}"))
                .DefaultIfEmpty("Nothing."),
            "",
            "What was seen last. Raw bytes are in the order of the wire, and node 0 has the frames of the whole bus",
            .. report.Objects.Select(each =>
                $"{each.Node,3}  {each.Place,-24} {each.Raw,-16} {each.Quantity} {each.Value:0.###}".TrimEnd()),
            "",
            "Events",
            .. report.Events.Select(each => $"{each}"),
        ];
}
