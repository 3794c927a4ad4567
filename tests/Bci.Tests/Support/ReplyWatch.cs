using System.Text;
using Bci.CanOpen;
using Bci.Simulation.Batteries;

namespace Bci.Tests.Support;

/// <summary>Tells whose reply the bytes of a serial line are, without the controller's codecs.</summary>
internal sealed class ReplyWatch(Brand brand)
{
    private readonly List<byte> _recent = [];
    private int _asked;
    private int _replying;

    public void NoteSent(CanFrame bytes) => _asked = brand == Brand.SeplosV3 ? bytes[0] : 1;

    /// <summary>The addresses of the packs that these bytes may have ended a reply of.</summary>
    public IEnumerable<int> Hear(CanFrame bytes)
    {
        if (brand == Brand.SeplosV3 || brand == Brand.Jbd)
        {
            return [_asked];
        }

        if (bytes.ToArray() is [_, _, 0, 0, 0, _, < 128 and var modbusUnit, _] && brand != Brand.JkPb)
        {
            return [modbusUnit];
        }

        return [.. bytes.ToArray().Select(Take).OfType<int>()];
    }

    private int? Take(byte next)
    {
        _recent.RemoveRange(0, _recent.Count == 8 ? 1 : 0);
        _recent.Add(next);
        if (brand == Brand.JkPb)
        {
            return _recent is [< 16 and var acknowledged, 0x10, 0x16, _, 0, 1, _, _] ? acknowledged : null;
        }

        if (_recent is [.., (byte)'~', (byte)'2', _, var high, var low]
            && char.IsAsciiHexDigit((char)high)
            && char.IsAsciiHexDigit((char)low))
        {
            _replying = Convert.ToInt32(Encoding.ASCII.GetString([high, low]), 16) & 0x7F;
        }

        return next == '\r' ? _replying : null;
    }
}
