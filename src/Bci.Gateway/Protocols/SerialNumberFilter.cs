using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;
using Bci.Gateway.Polling;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols;

/// <summary>Takes the serial numbers that CANopen knows of out of a capture.</summary>
internal sealed class SerialNumberFilter
{
    /// <summary>Those of CiA 418's battery and vehicle.</summary>
    private static readonly ushort[] TextIndices = [0x6030, 0x6031, 0x6040, 0x6041];

    private readonly bool[] _isInSecretTransfer = new bool[CobId.MaxNodeId + 1];

    public bool Keeps(TimedFrame logged)
    {
        CanFrame frame = logged.Frame;
        if (CobId.Function(frame) is not (CobId.SdoRequest or CobId.SdoResponse))
        {
            return frame.RawId is not (CobId.LssRequest or CobId.LssResponse);
        }

        // Only the first frames of a transfer name its object. An answer counts too, since its request may not be logged.
        int command = frame[0] & SdoFrame.CommandMask;
        bool isRequest = CobId.Function(frame) == CobId.SdoRequest;
        bool begins = isRequest && (command is SdoFrame.Upload or SdoFrame.DownloadRequest || (frame[0] & 0xE3) == 0xA0);
        bool isSecret = SdoFrame.Address(frame) == SerialNumbers.Address || TextIndices.Contains(SdoFrame.Address(frame).Index);
        ref bool isInSecretTransfer = ref _isInSecretTransfer[CobId.Node(frame)];
        if (begins || (command == SdoFrame.Upload && isSecret))
        {
            isInSecretTransfer = isSecret;
        }

        bool isOtherAnswer = command == SdoFrame.Upload && (frame[0] & SdoFrame.Expedited) != 0 && !isSecret;
        return !isInSecretTransfer || isOtherAnswer;
    }
}
