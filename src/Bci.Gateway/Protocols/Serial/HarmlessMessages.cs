using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links.Serial;

namespace Bci.Gateway.Protocols.Serial;

/// <summary>
/// Passes on only the messages of a line that are known to hold no serial number and no password. A damaged one could be any.
/// </summary>
internal sealed class HarmlessMessages(SerialCodec codec, IFrameSink output) : IFrameSink, ILineReader
{
    /// <summary>More than the longest message.</summary>
    private const int KeptBytes = 4200;

    private readonly byte[] _recent = new byte[2 * KeptBytes];
    private int _count;

    public void Send(in CanFrame frame)
    {
        for (int i = 0; i < frame.Length; i++)
        {
            if (_count == _recent.Length)
            {
                _recent.AsSpan(KeptBytes).CopyTo(_recent);
                _count = KeptBytes;
            }

            _recent[_count++] = frame[i];
            int length = codec.Take(frame[i], this);
            SerialLink.Send(output, _recent.AsSpan(_count - length, length));
        }
    }

    // Only the messages' lengths matter here.
    void ILineReader.OnAnswer(Question question, ReadOnlySpan<byte> data) { }

    void ILineReader.OnRefusal(int address) { }

    void ILineReader.OnOtherMessage() { }

    void ILineReader.OnDamage() { }
}
