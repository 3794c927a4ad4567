using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links.Serial;

namespace Bci.Gateway.Protocols.Serial;

/// <summary>
/// Takes one protocol's secrets out of the log of another. People who try their bank may pick the wrong profile.
/// </summary>
internal sealed class SecretRecordFilter(SecretRecord record, IFrameSink output) : IFrameSink
{
    private uint _lastFour;
    private int _bytesToHide;

    public void Send(in CanFrame frame)
    {
        Span<byte> kept = stackalloc byte[frame.Length];
        int count = 0;
        for (int i = 0; i < frame.Length; i++)
        {
            if (_bytesToHide > 0)
            {
                _bytesToHide--;
            }
            else
            {
                kept[count++] = frame[i];
            }

            _lastFour = (_lastFour << 8) | frame[i];
            if (_lastFour == record.Header)
            {
                _bytesToHide = record.Bytes - sizeof(uint);
            }
        }

        SerialLink.Send(output, kept[..count]);
    }
}
