using System.Collections.Concurrent;
using Bci.CanOpen.Links;
using Bci.Gateway.Service;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Interfaces.Commissioning;

/// <summary>Reads every battery's cells, round after round, but only while somebody asks for them.</summary>
/// <remarks>
/// CANopen batteries are asked cell by cell, in what supervision leaves of the bus. So an answer never waits for that.
/// </remarks>
/// <param name="listBatteries">The node ids of those that are present.</param>
/// <param name="readCells">Of one battery.</param>
internal sealed class CellSurvey(Func<Task<int[]>> listBatteries, Func<int, Task<IReadOnlyList<double?>>> readCells)
{
    private static readonly TimeSpan WantedFor = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan KeptFor = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(2);

    private readonly ConcurrentDictionary<int, (IReadOnlyList<double?> Volts, TimeSpan At)> _byNode = new();
    private readonly Lock _lock = new();
    private Task _surveying = Task.CompletedTask;
    private TimeSpan _wantedUntil;

    public Route Route =>
        Route.Get(
            "cells",
            "Each cell of each battery that has been read so far. Asking starts the reading, so ask again in a few seconds.",
            ReportJson.Default.ListCellsReport,
            _ => AnswerAsync());

    private bool IsWanted
    {
        get
        {
            lock (_lock)
            {
                return MonotonicClock.Now < _wantedUntil;
            }
        }
    }

    private async Task<List<CellsReport>> AnswerAsync()
    {
        lock (_lock)
        {
            _wantedUntil = MonotonicClock.Now + WantedFor;
            _surveying = _surveying.IsCompleted ? Task.Run(SurveyAsync) : _surveying;
        }

        List<CellsReport> reports = [];
        foreach (int nodeId in await listBatteries())
        {
            if (_byNode.TryGetValue(nodeId, out var read) && MonotonicClock.Now - read.At is var age && age < KeptFor)
            {
                reports.Add(new CellsReport(nodeId, read.Volts, Math.Round(age.TotalSeconds)));
            }
        }

        return reports;
    }

    private async Task SurveyAsync()
    {
        while (IsWanted)
        {
            // The oldest first, so that short looks still get round.
            int[] nodeIds = [.. (await listBatteries()).OrderBy(nodeId => _byNode.GetValueOrDefault(nodeId).At)];
            foreach (int nodeId in nodeIds.TakeWhile(_ => IsWanted))
            {
                await TryReadAsync(nodeId);
            }

            await Task.Delay(Pause);
        }
    }

    private async Task TryReadAsync(int nodeId)
    {
        try
        {
            _byNode[nodeId] = (await readCells(nodeId), MonotonicClock.Now);
        }
        catch (Exception failure) when (failure is ServiceRefusal or HttpFailure or TimeoutException)
        {
            // Its last reading stays, and shows its age.
        }
    }
}
