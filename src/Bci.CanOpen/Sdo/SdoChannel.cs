namespace Bci.CanOpen;

/// <summary>The sending half of an SDO connection.</summary>
internal sealed class SdoChannel(IFrameSink sink, int cobId)
{
    public int CobId { get; set; } = cobId;

    public void Send(ulong payload) => sink.Send(CanFrame.Data(CobId, 8, payload));

    public void Abort(ObjectAddress address, SdoAbortCode code) => Send(SdoFrame.Initiate(SdoFrame.Abort, address, (uint)code));
}
