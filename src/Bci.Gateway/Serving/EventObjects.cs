namespace Bci.Gateway;

/// <summary>The event log at 0x3400. Writing a sequence number to sub-index 2 fetches that event, or the next that exists, into the others.</summary>
internal static class EventObjects
{
    private const int Index = 0x3400;

    private static readonly (string Name, DataType Type, string Meaning, Func<LoggedEvent, object> Value)[] Fields =
    [
        ("Time", DataType.Unsigned32, "Seconds since 1970, UTC", logged => Math.Clamp(logged.Time.ToUnixTimeSeconds(), 0, uint.MaxValue)),
        ("Kind", DataType.VisibleString, "As in 'bci events'", logged => Names.SnakeCase(logged.Kind)),
        ("Code", DataType.VisibleString, "The alarm, state, command or setting", logged => logged.Code),
        ("Node", DataType.Unsigned8, "The battery, or 0", logged => (long)(logged.NodeId ?? 0)),
        ("Source", DataType.VisibleString, "Who caused it", logged => Names.SnakeCase(logged.Source)),
        ("Message", DataType.VisibleString, "UTF-8", logged => logged.Message),
    ];

    public static IEnumerable<(EdsEntry Description, string Meaning)> Descriptions =>
    [
        (ControllerEds.Entry((Index << 8) + 1, "Event log: Newest", DataType.Unsigned32, ObjectAccess.ReadOnly), "The newest event's sequence number"),
        (ControllerEds.Entry((Index << 8) + 2, "Event log: Selected", DataType.Unsigned32, ObjectAccess.ReadWrite), "Write a sequence number to fetch that event, or the next that is kept"),
        .. Fields.Select((row, i) => (ControllerEds.Entry((Index << 8) + 3 + i, $"Event log: {row.Name}", row.Type, ObjectAccess.ReadOnly), row.Meaning)),
    ];

    public static void Bind(LocalNode node, IBackOffice office)
    {
        DictionaryEntry[] entries = node.Dictionary.Elements(Index);
        entries[0].Reading = () => entries[0].Set((ulong)office.NewestEvent);
        entries[1].Guard = sequence =>
        {
            long transfer = node.Sdo.Transfer;
            office.FetchEvent((long)sequence, logged =>
            {
                Show(entries, logged);
                node.Sdo.Complete(transfer, logged is null ? SdoAbortCode.NoData : SdoAbortCode.None);
            });
            return SdoServer.Deferred;
        };
        Show(entries, null);
    }

    private static void Show(DictionaryEntry[] entries, LoggedEvent? logged)
    {
        entries[1].Set((ulong)(logged?.Sequence ?? 0));
        foreach ((DictionaryEntry entry, object? value) in entries.Skip(2).Zip(Fields.Select(row => logged is null ? null : row.Value(logged))))
        {
            entry.SetBytes(value is string text ? DataType.VisibleString.EncodeText(text) : LittleEndian.ToBytes((ulong)(value as long? ?? 0), 8));
            if (value is null)
            {
                entry.SetUnknown();
            }
        }
    }
}
