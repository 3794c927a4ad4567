namespace Bci.Gateway;

/// <summary>Carries the HTTP routes over CANopen: a tool writes a request to 0x3500:1, and reads its answer from one of the sub-indices after that.</summary>
/// <remarks>
/// It has an SDO server of its own, so a tool's long transfers never meet those of a PLC or a controller. Its identifiers have 29 bits,
/// which clash with no node's, and lose arbitration to everything that supervision needs.
/// </remarks>
internal sealed class ToolChannel : IBusService
{
    // As in object 0x1201, with bit 29 set. A node adds its id.
    public const uint RequestCobId = 0x3FBC_1600;
    public const uint ResponseCobId = 0x3FBC_1580;

    /// <summary>A request and its answer both begin with a number of the tool's choice. Its lowest bits say where the answer goes.</summary>
    public const int TagBytes = 4;
    public const int Slots = 16;
    public const int MostRequestBytes = 16 << 10;

    public static readonly ObjectAddress Request = new(0x3500, 1);

    // Fits the kernel's queue of ten, so a frame for an I/O module never waits behind a long burst.
    private const int BurstFrames = 8;

    private readonly LocalNode _node;
    private readonly SdoServer _server;
    private readonly SdoRoute _route;

    public ToolChannel(LocalNode node, IFrameSink sink, IBackOffice office, Source source)
    {
        (_node, _route, _server) = (node, RouteTo(node.NodeId), new SdoServer(node.Dictionary, sink));
        _server.Reset(_route);
        DictionaryEntry request = node.Dictionary[Request.Index, Request.Sub];
        request.MaxBytes = MostRequestBytes;
        request.Written = () =>
        {
            if (request.Bytes is { Length: > TagBytes } tagged)
            {
                DictionaryEntry slot = node.Dictionary[Request.Index, AnswerTo(tagged[0]).Sub];
                slot.SetUnknown();
                office.Serve(tagged.AsMemory(TagBytes), source, answer => slot.SetBytes([.. tagged.AsSpan(0, TagBytes), .. answer]));
            }
        };
    }

    public static IEnumerable<(EdsEntry Description, string Meaning)> Descriptions =>
    [
        (ControllerEds.Entry(0x3500_01, "Tools: Request", DataType.Domain, ObjectAccess.WriteOnly), "A request to an HTTP route"),
        .. Enumerable.Range(0, Slots).Select(slot =>
            (ControllerEds.Entry(0x3500_02 + slot, $"Tools: Answer {slot}", DataType.Domain, ObjectAccess.ReadOnly), $"Its answer. There are {Slots} of these")),
    ];

    public static SdoRoute RouteTo(int nodeId) => new(CobId.ToRawId(RequestCobId + (uint)nodeId), CobId.ToRawId(ResponseCobId + (uint)nodeId), BurstFrames);

    public static ObjectAddress AnswerTo(byte firstOfTag) => ObjectAddress.At(Request.Index, 2 + (firstOfTag % Slots));

    public static bool Owns(in CanFrame frame) => RouteTo(CobId.Node(frame)) is var route && (frame.RawId == route.RequestId || frame.RawId == route.ResponseId);

    public void Receive(in CanFrame frame, TimeSpan now)
    {
        if (frame.RawId == _route.RequestId && frame.Length == 8 && _node.State is NmtState.Operational or NmtState.PreOperational)
        {
            _server.Receive(frame, now);
        }
    }

    public TimeSpan Step(TimeSpan now) => _server.Step(now);
}
