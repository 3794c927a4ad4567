using Bci.CanOpen;
using Bci.CanOpen.Frames;

namespace Bci.Gateway.Protocols.Serial;

internal enum LineOutcome
{
    Silence,
    Refusal,
    Answer,
}

/// <summary>One question at a time on a serial line. Whatever is not its answer is counted and passed over.</summary>
internal sealed class SerialLine(IFrameSink wire, SerialCodec codec, LineTiming timing) : ILineReader
{
    private readonly byte[] _data = new byte[512];
    private int _dataBytes;
    private bool _hasEnded;
    private Reception _reception;
    private TimeSpan _notAfter;

    public bool IsWaiting { get; private set; }

    /// <summary>The last one.</summary>
    public Question Question { get; private set; }

    public LineOutcome Outcome { get; private set; }

    /// <summary>Of an answer.</summary>
    public ReadOnlySpan<byte> Data => _data.AsSpan(0, _dataBytes);

    /// <summary>When the next question may go, or, while <see cref="IsWaiting"/>, when this one is given up.</summary>
    public TimeSpan NextAt { get; private set; }

    /// <summary>Told the address of an answer that nobody waits for.</summary>
    public Action<int>? AnsweredLate { get; init; }

    public void Ask(Question question, TimeSpan timeout, TimeSpan now)
    {
        codec.NoteSilence(this);
        Question = question;
        Outcome = LineOutcome.Silence;
        IsWaiting = true;
        _dataBytes = 0;
        WaitUntil(now + timeout);
        codec.Ask(wire, question);
    }

    public Reception Receive(in CanFrame bytes, TimeSpan now)
    {
        for (int i = 0; i < bytes.Length; i++)
        {
            codec.Take(bytes[i], this);
        }

        // Nobody is interrupted, but noise that never ends must not stop the questions.
        TimeSpan quietAt = now + (IsWaiting ? LineTiming.Silence : timing.Pause);
        NextAt = Deadline.Latest(NextAt, Deadline.Earliest(quietAt, _notAfter));

        Reception reception = _reception;
        _reception = Reception.Taken;
        return reception;
    }

    /// <summary>True once for each question, when it has ended. Call it after each <see cref="Receive"/> too.</summary>
    public bool HasJustEnded(TimeSpan now)
    {
        if (IsWaiting && now >= NextAt)
        {
            // Some messages are known to be whole only by the silence after them.
            codec.NoteSilence(this);
            IsWaiting = false;
            _hasEnded = false;
            WaitUntil(now);
            return true;
        }

        if (!_hasEnded)
        {
            return false;
        }

        _hasEnded = false;
        WaitUntil(now + timing.Pause);
        return true;
    }

    void ILineReader.OnAnswer(Question question, ReadOnlySpan<byte> data)
    {
        if (!IsWaiting || question != Question)
        {
            AnsweredLate?.Invoke(question.Address);
            NoteForeign();
            return;
        }

        // What lies beyond is a tail that no driver reads.
        _dataBytes = Math.Min(data.Length, _data.Length);
        data[.._dataBytes].CopyTo(_data);
        End(LineOutcome.Answer);
    }

    void ILineReader.OnRefusal(int address)
    {
        if (IsWaiting && address == Question.Address)
        {
            End(LineOutcome.Refusal);
        }
        else
        {
            NoteForeign();
        }
    }

    void ILineReader.OnOtherMessage() => NoteForeign();

    void ILineReader.OnDamage() => _reception = Reception.Malformed;

    private void NoteForeign() => _reception = _reception == Reception.Taken ? Reception.Foreign : _reception;

    private void End(LineOutcome outcome)
    {
        Outcome = outcome;
        IsWaiting = false;
        _hasEnded = true;
    }

    private void WaitUntil(TimeSpan time)
    {
        NextAt = time;
        _notAfter = time + timing.LongestAnswer + LineTiming.Silence;
    }
}
