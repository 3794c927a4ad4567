namespace Bci.Gateway.Protocols.Serial;

/// <summary>
/// For messages that have no byte of their own to begin with. It looks for one that ends at the newest byte, so that noise
/// or a cut message never hides the next.
/// </summary>
internal abstract class BinaryCodec : SerialCodec
{
    private const int MaxMessageBytes = 320;

    /// <summary>A line that changes direction may give this many bytes of all zeros or all ones.</summary>
    private const int MaxGlitchBytes = 2;

    private readonly byte[] _bytes = new byte[2 * MaxMessageBytes];
    private int _count;

    public override int Take(byte next, ILineReader reader)
    {
        if (_count == _bytes.Length)
        {
            PassOver(_bytes.AsSpan(0, MaxMessageBytes), reader);
            _bytes.AsSpan(MaxMessageBytes).CopyTo(_bytes);
            _count = MaxMessageBytes;
        }

        _bytes[_count++] = next;
        ReadOnlySpan<byte> unread = _bytes.AsSpan(0, _count);
        int length = LengthOfMessageAtEnd(unread);
        if (length == 0)
        {
            return 0;
        }

        _count = 0;
        PassOver(unread[..^length], reader);
        return Read(unread[^length..], reader);
    }

    public override void NoteSilence(ILineReader reader)
    {
        PassOver(_bytes.AsSpan(0, _count), reader);
        _count = 0;
    }

    /// <summary>Zero unless the bytes end in a message whose checksum is right.</summary>
    protected abstract int LengthOfMessageAtEnd(ReadOnlySpan<byte> unread);

    /// <summary>Returns what <see cref="Take"/> does.</summary>
    protected abstract int Read(ReadOnlySpan<byte> message, ILineReader reader);

    /// <summary>So many bytes have belonged to no sound message.</summary>
    protected virtual void NoteDamage(int count)
    {
    }

    private void PassOver(ReadOnlySpan<byte> junk, ILineReader reader)
    {
        if (junk.Length > MaxGlitchBytes || junk.ContainsAnyExcept(byte.MinValue, byte.MaxValue))
        {
            NoteDamage(junk.Length);
            reader.OnDamage();
        }
    }
}
