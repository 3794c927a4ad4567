using Bci.Core.Faults;
using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Gateway.Control;
using Bci.Gateway.Io;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Interfaces.Routes;

/// <summary>The routes by which an installer checks the configuration file against the plant.</summary>
internal sealed class InstallationRoutes(RunningBank bank)
{
    public Route[] All =>
        [
            Route.Get(
                "makes",
                "The profile in use, and then the built-in ones that are complete.",
                ReportJson.Default.ListMakeReport,
                _ => Task.FromResult(Makes())),
            Route.Get(
                "lines",
                "Each line of [io], and whether it is active.",
                ReportJson.Default.ListLineReport,
                _ => LinesAsync()),
            new("POST", "lamp-test", "Lights the yellow, the green and the red lamp in turn.", TestLampsAsync)
            {
                Gives = typeof(Answer),
            },
        ];

    private Installation Installation => bank.Configuration.Installation;

    /// <summary>The first sentence of its first comment, without the evidence that may follow in it.</summary>
    private static string DescriptionOf(string profile)
    {
        string comment = BuiltInProfiles.File($"{profile}.toml")?.Split('\n')[0] ?? "A profile of your own";
        return comment.TrimStart('#', ' ').Split([". ", ", by "], StringSplitOptions.None)[0].TrimEnd('.');
    }

    private List<MakeReport> Makes()
    {
        IEnumerable<BatteryProfile> others =
            BuiltInProfiles.Complete.Where(profile => profile.Name != Installation.Profile.Name);
        return
        [
            .. from profile in others.Prepend(Installation.Profile)
               let protocol = ProtocolRegistry.Of(profile)
               select new MakeReport(
                   profile.Name,
                   DescriptionOf(profile.Name),
                   protocol.IsSerial,
                   Renumbers: protocol.HasObjectDictionary && !profile.HasFixedIds,
                   InUse: ReferenceEquals(profile, Installation.Profile)),
        ];
    }

    private async Task<List<LineReport>> LinesAsync()
    {
        IReadOnlyList<WiredLine> wiring = Installation.Lines;
        bool?[] areActive = new bool?[wiring.Count];
        var snapshot = new Snapshot();
        await bank.Control.DoAsync((controller, _) =>
        {
            snapshot.CopyFrom(controller);
            for (int i = 0; i < wiring.Count; i++)
            {
                areActive[i] = controller.Io.IsActive(wiring[i].Line);
            }
        });
        return [.. wiring.Zip(areActive, Describe)];

        LineReport Describe(WiredLine wired, bool? isActive) =>
            new(
                Names.SnakeCase(wired.Line),
                $"{wired.At}",
                wired.Line.IsOutput,
                isActive,
                wired.Line == Line.BusVoltage ? Numbers.Round(snapshot.BusVoltage?.Volts) : null,
                IsFaulty(wired.Line));

        bool IsFaulty(Line line) =>
            snapshot.Alarms.Concat(snapshot.Warnings).Any(fault => fault.Fault == Fault.IoFault && fault.Subject == (int)line);
    }

    private async Task<Reply> TestLampsAsync(Request request)
    {
        await bank.Control.DoAsync((controller, now) => controller.Io.Signals.TestLamps(now));
        return Reply.Json(Answer.Done("Yellow, green and red light up in turn, for a second each."), ReportJson.Default.Answer);
    }
}
