namespace Bci.Gateway;

/// <summary>A CiA 419 charger on one port: its status, and, once charger.node_id names it, its PDOs and its heartbeat.</summary>
internal sealed class ChargerWatch
{
    private const int ProfilePdos = 3;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly LocalNode _node;
    private readonly IFrameSink _sink;
    private TimeSpan _now;
    private TimeSpan _heardUntil;
    private TimeSpan? _heartbeatUntil;
    private bool? _isReady;

    public ChargerWatch(LocalNode node, IFrameSink sink)
    {
        (_node, _sink) = (node, sink);
        DictionaryEntry status = node.Dictionary[0x6001];
        status.Written = () => (_isReady, _heardUntil) = ((status.Raw & 1) != 0, _now + Patience);
    }

    public int NodeId { get; private set; }

    /// <summary>What the charger says of itself. One that has fallen silent is not ready, and one that was never heard is null.</summary>
    public bool? IsReady(TimeSpan now) => IsSilent(now) ? false : now < _heardUntil ? _isReady : null;

    public bool IsSilent(TimeSpan now) => now >= _heartbeatUntil;

    /// <summary>Each side has identifiers of its own by default, so ours are moved to the charger's. Zero moves them back.</summary>
    public void PointAt(int nodeId)
    {
        (NodeId, _heartbeatUntil) = (nodeId, nodeId == NodeId ? _heartbeatUntil : null);
        for (int slot = 0; slot < ProfilePdos; slot++)
        {
            Move(Pdo.FirstTransmitIndex + slot, (nodeId == 0 ? CobId.FirstTransmitPdo + _node.NodeId : CobId.FirstReceivePdo + nodeId) + (slot * 0x100));
            Move(Pdo.FirstReceiveIndex + slot, (nodeId == 0 ? CobId.FirstReceivePdo + _node.NodeId : CobId.FirstTransmitPdo + nodeId) + (slot * 0x100));
        }

        void Move(int index, int cobId)
        {
            _node.Dictionary[index, 1].Write(CobId.Invalid);
            _node.Dictionary[index, 1].Write((uint)cobId);
        }
    }

    public void Receive(in CanFrame frame, TimeSpan now)
    {
        _now = now;
        if (NmtFrame.StateIn(frame) is { } state && CobId.Node(frame) == NodeId)
        {
            _heartbeatUntil = _heardUntil = now + Patience;

            // Chargers wait for a master to start them, and there may be no other.
            if (state is NmtState.BootUp or NmtState.PreOperational)
            {
                _isReady = null;
                _sink.Send(NmtFrame.Command(NmtCommand.Start, NodeId));
            }
        }
    }
}
