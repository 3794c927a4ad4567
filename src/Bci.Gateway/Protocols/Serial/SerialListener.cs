using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.Serial;

/// <summary>Reads the answers that another master gets on a serial line.</summary>
internal sealed class SerialListener(SerialProtocol protocol, DriverContext context)
    : ListeningBus<PackDriver>(context), ILineReader
{
    private readonly SerialCodec _codec = protocol.NewCodec(context.Profile);
    private TimeSpan _silentAt = Deadline.Never;
    private TimeSpan _now;
    private bool _hasDamage;
    private Question? _awaited;

    /// <summary>An empty frame is a silence, in a capture that has no times.</summary>
    public override Reception Receive(in CanFrame frame, TimeSpan now)
    {
        NoticeSilence(now, isCertain: frame.Length == 0);
        for (int i = 0; i < frame.Length; i++)
        {
            _awaited = _codec.Asked;
            _codec.Take(frame[i], this);
            _silentAt = now + LineTiming.Silence;
        }

        Reception reception = _hasDamage ? Reception.Malformed : Reception.Taken;
        _hasDamage = false;
        return reception;
    }

    public override TimeSpan Step(TimeSpan now)
    {
        NoticeSilence(now, isCertain: false);
        return Deadline.Earliest(base.Step(now), _silentAt);
    }

    public override void FollowTimeout() => _codec.ForgetQuestion();

    void ILineReader.OnAnswer(Question question, ReadOnlySpan<byte> data)
    {
        (int address, int command) = question;
        bool wasTooLate = Context.ReplaysOwnQuestions && question != _awaited;
        if (wasTooLate || !Context.Profile.BatteryIds.Contains(address))
        {
            return;
        }

        Context.Seen?.NoteRaw(address, protocol.Describe(command), Convert.ToHexString(data));
        PackDriver pack = DriverOf(address, _now);
        pack.TakeAnswer(command, data, _now);
        if (pack.Latest(Quantity.Voltage) is not null)
        {
            NoteBattery(address, _now);
        }
    }

    void ILineReader.OnRefusal(int address)
    {
        // It was another master's question.
    }

    void ILineReader.OnOtherMessage()
    {
        // Those are what a listener expects.
    }

    void ILineReader.OnDamage() => _hasDamage = true;

    protected override PackDriver NewDriver(int nodeId, TimeSpan now) => protocol.NewDriver(nodeId, Context, now);

    /// <summary>A sound answer is proof enough, also from a pack that reports nonsense.</summary>
    protected override bool MayBeBattery(PackDriver driver) => driver.HasAnyValue;

    private void NoticeSilence(TimeSpan now, bool isCertain)
    {
        _now = now;
        if (isCertain || now >= _silentAt)
        {
            _silentAt = Deadline.Never;
            _awaited = _codec.Asked;
            _codec.NoteSilence(this);
        }
    }
}
