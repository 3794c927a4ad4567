using Bci.CanOpen.Logs;
using Bci.Gateway.Recording;
using Bci.Gateway.Wires;

namespace Bci.Host.Storage;

/// <summary>Frames and notes as the lines of a candump log.</summary>
internal static class RecordingText
{
    public const string NoteChannel = "note";

    /// <summary>A replay starts from the first, or from the second where it must hear strings first.</summary>
    private const int RoutineCheckpointsKept = 2;

    public static IEnumerable<string> Lines(RecordingHeader? header, IReadOnlyList<TimedFrame> frames, TimeSpan toUnixTime)
    {
        TimeSpan start = frames is [var first, ..] ? first.At : default;
        IEnumerable<TimedFrame> head = header?.Pack().Select(note => new TimedFrame(start, null, note)) ?? [];
        Dictionary<Port, string> channels = PortList.All.ToDictionary(port => port, port => port.Name);
        return head.Concat(WithoutSpareCheckpoints(frames))
            .Select(each =>
                CandumpFormat.Format(each.At + toUnixTime, each.Port is { } port ? channels[port] : NoteChannel, each.Frame));
    }

    private static IEnumerable<TimedFrame> WithoutSpareCheckpoints(IEnumerable<TimedFrame> frames)
    {
        int routineCount = 0;
        bool isSpare = false;
        foreach (TimedFrame each in frames)
        {
            Note note = each.Port is null ? Note.In(each.Frame) : default;
            if (note.Kind == NoteKind.Checkpoint)
            {
                isSpare = (CheckpointCause)note.First == CheckpointCause.Routine && ++routineCount > RoutineCheckpointsKept;
            }

            if (!isSpare || each.Port is not null)
            {
                yield return each;
            }

            isSpare &= note.Kind != NoteKind.CheckpointEnd;
        }
    }
}
