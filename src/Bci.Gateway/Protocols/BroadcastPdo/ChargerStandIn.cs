using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.BroadcastPdo;

/// <summary>Greets batteries as their maker's charger does: by heartbeat, status, and consent to their set-up.</summary>
/// <remarks>It keeps silent while a real charger has that node id.</remarks>
internal sealed class ChargerStandIn(Greeting greeting, IFrameSink bus)
{
    private const int MaxObjects = 32;

    private static readonly TimeSpan RealChargerTimeout = TimeSpan.FromSeconds(3);

    private readonly Dictionary<ObjectAddress, (uint Value, int Length)> _written = new(MaxObjects);
    private readonly PeriodicSender _sender = new(FramesOf(greeting), bus);

    /// <summary>When it began to greet, or will. Null before its first step.</summary>
    public TimeSpan? GreetsFrom { get; private set; }

    public void Receive(in CanFrame frame, TimeSpan now)
    {
        if (frame.RawId == CobId.Heartbeat + greeting.NodeId)
        {
            GreetsFrom = now + RealChargerTimeout;
        }
        else if (frame.RawId == CobId.SdoRequest + greeting.NodeId && frame.Length == 8 && now >= GreetsFrom)
        {
            Answer(frame);
        }
    }

    public TimeSpan Step(TimeSpan now)
    {
        GreetsFrom ??= now + RealChargerTimeout;
        return now < GreetsFrom ? GreetsFrom.Value : _sender.Step(now);
    }

    private static PeriodicFrame[] FramesOf(Greeting greeting)
    {
        ulong status = (ulong)greeting.StatusBits << (8 * greeting.StatusByte);
        return
        [
            new(CanFrame.Data(CobId.Heartbeat + greeting.NodeId, 1, (ulong)NmtState.Operational), TimeSpan.FromSeconds(0.5)),
            new(CanFrame.Data(CobId.FirstTransmitPdo + greeting.NodeId, 8, status), TimeSpan.FromSeconds(0.2)),
        ];
    }

    private void Answer(in CanFrame request)
    {
        ObjectAddress address = SdoFrame.Address(request);
        int command = request[0] & SdoFrame.CommandMask;
        if (command == SdoFrame.DownloadRequest && (request[0] & SdoFrame.Expedited) != 0)
        {
            if (_written.Count < MaxObjects || _written.ContainsKey(address))
            {
                _written[address] = (request.UInt32At(4), SdoFrame.ExpeditedLength(request));
            }

            Reply(SdoFrame.Initiate(SdoFrame.DownloadResponse, address));
        }
        else if (command == SdoFrame.Upload && _written.TryGetValue(address, out (uint Value, int Length) known))
        {
            Reply(SdoFrame.ExpeditedData(SdoFrame.Upload, address, known.Length, known.Value));
        }
        else if (request[0] != SdoFrame.Abort)
        {
            Reply(SdoFrame.Initiate(SdoFrame.Abort, address, (uint)SdoAbortCode.NoSuchObject));
        }
    }

    private void Reply(ulong payload) => bus.Send(CanFrame.Data(CobId.SdoResponse + greeting.NodeId, 8, payload));
}
