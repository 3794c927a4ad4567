using Bci.Gateway.Persistence;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Storage;
using Microsoft.AspNetCore.Http;

namespace Bci.Host.Interfaces.Routes;

/// <summary>The routes to what has been stored: events, trips and flight recordings.</summary>
internal sealed class LogRoutes(RunningBank bank, History history)
{
    public const int MaxEventsAtOnce = 1000;

    private static readonly Parameter Limit = new("limit", "How many. The default is 100.", 1, MaxEventsAtOnce);
    private static readonly Parameter After = new(
        "after",
        "Start after this sequence number. The default is the newest events.",
        0,
        1e15);
    private static readonly Parameter Before = new("before", "End before this sequence number.", 1, 1e15);
    private static readonly Parameter Offset = new(
        "offset",
        "The first byte, for a slow link that fetches it in parts.",
        0,
        int.MaxValue);
    private static readonly Parameter Length = new("length", "At most this many bytes.", 1, int.MaxValue);

    public Route[] All =>
        [
            Route.Get(
                "events",
                "The event log, the oldest first.",
                ReportJson.Default.ListEventReport,
                EventsAsync,
                Limit,
                After,
                Before,
                EventFilter.Kind,
                EventFilter.Battery,
                EventFilter.Search),
            Route.Get(
                "trips",
                "The last openings that an alarm has caused, the oldest first, each with its flight recording.",
                ReportJson.Default.ListTripReport,
                TripsAsync,
                Limit),
            Route.Get("recordings", "The flight recordings.", ReportJson.Default.ListRecordingReport, _ =>
                Task.FromResult(ListRecordings())),
            new("GET", "recordings/{name}", "One of them, as a candump log.", RecordingAsync) { Parameters = [Offset, Length] },
        ];

    private static int LimitIn(Request request) => (int)(Limit.In(request) ?? 100);

    private async Task<List<EventReport>> EventsAsync(Request request)
    {
        int limit = LimitIn(request);
        long? after = (long?)After.In(request);
        long? before = (long?)Before.In(request);
        EventFilter filter = EventFilter.In(request);
        List<LoggedEvent> events = filter.IsEmpty && before is null
            ? await bank.Storage.AskAsync(buffer => buffer.ReadEvents(after ?? buffer.NewestEvent - limit, limit))
            : await history.SearchLogAsync(before ?? long.MaxValue, Search);
        return events.ConvertAll(EventReport.Of);

        IEnumerable<LoggedEvent> Search(IEnumerable<LoggedEvent> newestFirst)
        {
            IEnumerable<LoggedEvent> found = newestFirst.TakeWhile(logged => logged.Sequence > (after ?? 0)).Where(filter.Passes);
            return (after is null ? found.Take(limit) : found.TakeLast(limit)).Reverse();
        }
    }

    private async Task<List<TripReport>> TripsAsync(Request request)
    {
        int limit = LimitIn(request);
        List<LoggedEvent> causes = await history.SearchLogAsync(long.MaxValue, log => Trips.In(log).Take(limit).Reverse());
        List<RecordingReport> recordings = ListRecordings();
        return causes.ConvertAll(alarm => TripReport.Of(alarm, recordings));
    }

    private async Task<Reply> RecordingAsync(Request request)
    {
        FileInfo recording = Array.Find(bank.Recorder.Recordings, file => file.Name == Route.SubjectOf(request))
            ?? throw new HttpFailure(
                StatusCodes.Status404NotFound,
                "no_such_recording",
                "There is no such recording. GET /api/v1/recordings lists them.");
        await using FileStream file = recording.OpenRead();
        file.Position = Math.Min(file.Length, (long)(Offset.In(request) ?? 0));
        byte[] part = new byte[Math.Min(file.Length - file.Position, (int)(Length.In(request) ?? Length.Max))];
        await file.ReadExactlyAsync(part);
        return new Reply(200, Reply.TextType, part);
    }

    private List<RecordingReport> ListRecordings() =>
        [.. bank.Recorder.Recordings.Select(file => new RecordingReport(file.Name, file.LastWriteTimeUtc, file.Length))];
}
