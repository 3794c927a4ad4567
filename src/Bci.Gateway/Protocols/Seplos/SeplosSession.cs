using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Service;

namespace Bci.Gateway.Protocols.Seplos;

/// <summary>Questions to the pack that a service command names. Each returns when it has ended.</summary>
internal sealed class SeplosSession : IBusService
{
    private readonly IServiceSession _session;
    private readonly SeplosCodec _codec = new();
    private readonly LineTiming _timing;
    private readonly SerialLine _line;

    public SeplosSession(IServiceSession session)
    {
        _session = session;
        _timing = SeplosProtocol.TimingAt(session.Baud ?? SeplosProtocol.BaudOfPackBus);
        _line = new SerialLine(session, _codec, _timing);
    }

    /// <summary>Null after a refusal or a silence.</summary>
    public byte[]? Ask(SeplosCommand command, bool isFirstRecord = false)
    {
        _session.Run(this, () => _session.Now >= _line.NextAt);
        _codec.AsksForFirstRecord = isFirstRecord;
        _line.Ask(new Question(_session.Id, (int)command), _timing.Timeout, _session.Now);
        _session.Run(this, () => !_line.IsWaiting);
        return _line.Outcome == LineOutcome.Answer ? _line.Data.ToArray() : null;
    }

    public void Receive(in CanFrame frame, TimeSpan now)
    {
        _line.Receive(frame, now);
        Step(now);
    }

    public TimeSpan Step(TimeSpan now)
    {
        _line.HasJustEnded(now);
        return _line.NextAt;
    }
}
