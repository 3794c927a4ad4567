using Bci.CanOpen.Frames;

namespace Bci.Gateway.Protocols.Serial;

/// <param name="Address">The pack's, on its line.</param>
/// <param name="Command">In the protocol's own numbers.</param>
internal readonly record struct Question(int Address, int Command);

/// <summary>Is told what a <see cref="SerialCodec"/> finds on a line.</summary>
internal interface ILineReader
{
    /// <summary>Its checksum is right, and it is long enough for all that its driver reads.</summary>
    void OnAnswer(Question question, ReadOnlySpan<byte> data);

    /// <summary>The pack has understood the question, and has no answer to it.</summary>
    void OnRefusal(int address);

    /// <summary>A sound message that gives no value: a request, or the answer to a command that is not ours.</summary>
    void OnOtherMessage();

    /// <summary>Noise, a wrong checksum, or a reply that is too short.</summary>
    void OnDamage();
}

/// <summary>Puts a protocol's questions into bytes, and finds its messages in a line's bytes, whoever has asked.</summary>
internal abstract class SerialCodec
{
    /// <summary>The last request on the line. Few replies say what they answer.</summary>
    public Question? Asked { get; protected set; }

    public void ForgetQuestion() => Asked = null;

    public void Ask(IFrameSink wire, Question question)
    {
        Asked = question;
        Send(wire, question);
    }

    /// <summary>
    /// Where this byte ends a message that may be logged, returns its length, and otherwise 0. That is only a sound message
    /// which is known to hold no serial number and no password.
    /// </summary>
    public abstract int Take(byte next, ILineReader reader);

    /// <summary>The line has been quiet for so long that no message can be under way.</summary>
    public abstract void NoteSilence(ILineReader reader);

    protected abstract void Send(IFrameSink wire, Question question);
}
