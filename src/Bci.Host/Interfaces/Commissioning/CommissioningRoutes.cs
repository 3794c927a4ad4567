using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Gateway.Protocols;
using Bci.Gateway.Setup;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Interfaces.Commissioning;

/// <summary>Runs a renumbering where and while that is safe, or throws the reason why it is not.</summary>
internal delegate Task<string> RenumberingGuard(int oldId, int newId, Source source, Func<Task<string>> renumber);

/// <summary>The routes that talk to one battery. They need no controller.</summary>
internal sealed class CommissioningRoutes(BusAccess bus, RenumberingGuard guard) : IDisposable
{
    private static readonly Parameter NodeId = new("node", "", 0, CobId.MaxNodeId);
    private static readonly TimeSpan MaxWaitForTurn = TimeSpan.FromSeconds(5);

    private readonly SemaphoreSlim _turn = new(1);

    /// <summary>The bus of a pack that is in a group, and its address there.</summary>
    public Func<int, (BusAccess Bus, int Address)?> FindInGroup { get; init; } = _ => null;

    public Route[] All =>
        [
            Route.Get(
                "devices",
                "Who answers on the batteries' bus, and how far a scan has come.",
                ReportJson.Default.DevicesReport,
                _ => DevicesAsync()),
            Route.Get(
                "devices/advice",
                "For a scan that found no battery: who is on the bus, and which built-in profiles fit them.",
                ReportJson.Default.ScanAdvice,
                _ => InTurnAsync(() => bus.RunAsync(ScanAdvice.Find))),
            Route.Get(
                "batteries/{node}",
                "Reads one battery in full, with its cells.",
                ReportJson.Default.BatteryDetails,
                request => InTurnAsync(() => InspectAsync(NodeOf(request)))),
            Route.Change(
                "POST",
                "batteries/{node}/renumber",
                "Gives a battery another node id, and reads it back.",
                ReportJson.Default.RenumberRequest,
                """{"new_node": 11}""",
                ReportJson.Default.Answer,
                RenumberAsync),
            PrechargeCalculator.Route,
        ];

    public static int NodeOf(Request request) =>
        (int)(NodeId.Parse(Route.SubjectOf(request)) ?? throw HttpFailure.BadRequest($"A node id is {NodeId.Expectation}."));

    public Task<DevicesReport> DevicesAsync() =>
        bus.AskAsync(
            (master, _) =>
                new DevicesReport(
                    master.Discovery.ScanPercent,
                    [.. master.Discovery.Devices.ToArray().Select(DeviceReport.Of)],
                    master.Discovery.HasScanFailed));

    /// <summary>For a survey, which paces itself.</summary>
    public Task<IReadOnlyList<double?>> ReadCellsAsync(int nodeId)
    {
        (BusAccess own, int address) = FindInGroup(nodeId) ?? (bus, nodeId);
        return InTurnAsync(() => own.RunAsync((protocol, access) => protocol.ReadCells(access, address)), pauseMs: 0);
    }

    public void Dispose() => _turn.Dispose();

    private async Task<Answer> RenumberAsync(RenumberRequest body, Request request)
    {
        int oldId = NodeOf(request);
        int newId = body.NewNode;
        if (newId is < Layout.LowestNodeId or > Layout.HighestNodeId || newId == oldId)
        {
            throw HttpFailure.BadRequest(
                $"The new node id must be from {Layout.LowestNodeId} to {Layout.HighestNodeId}, and differ from the old one.");
        }

        if (FindInGroup(oldId) is not null || FindInGroup(newId) is not null)
        {
            throw HttpFailure.BadRequest("A pack in a [[group]] has that node id, which only the configuration can change.");
        }

        return Answer.Done(await InTurnAsync(() => guard(oldId, newId, request.Source, RunAsync)));

        Task<string> RunAsync() => bus.RunAsync((protocol, access) => protocol.Renumber(access, oldId, newId));
    }

    private async Task<T> InTurnAsync<T>(Func<Task<T>> work, int pauseMs = 100)
    {
        if (!await _turn.WaitAsync(MaxWaitForTurn))
        {
            throw HttpFailure.Unavailable("Another battery is being worked on. Try again in a moment.");
        }

        try
        {
            return await work();
        }
        finally
        {
            // The pause keeps any number of watching pages from filling the bus.
            _ = Task.Delay(pauseMs).ContinueWith(_ => _turn.Release(), TaskScheduler.Default);
        }
    }

    private async Task<BatteryDetails> InspectAsync(int nodeId)
    {
        (BusAccess own, int address) = FindInGroup(nodeId) ?? (bus, nodeId);
        return await own.RunAsync((protocol, access) => protocol.Inspect(access, address)) with { Node = nodeId };
    }
}
