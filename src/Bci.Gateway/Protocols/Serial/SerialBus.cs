using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.Serial;

/// <summary>
/// Asks the packs on a serial line in turn. After each round there is spare time for what is asked seldom, for packs that
/// are away, and for a scan.
/// </summary>
internal sealed class SerialBus : BatteryBus
{
    private static readonly TimeSpan MinRound = TimeSpan.FromMilliseconds(900);
    private static readonly TimeSpan MinSpareTime = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan MaxSpareTime = TimeSpan.FromSeconds(1);

    /// <summary>Asking a pack that is away takes a whole time-out from those that are there.</summary>
    private static readonly TimeSpan BetweenProbes = TimeSpan.FromSeconds(3);

    private readonly SerialProtocol _protocol;
    private readonly LineTiming _timing;
    private readonly IdRange _addresses;
    private readonly SerialDiscovery _discovery;
    private readonly SerialLine _line;
    private readonly IEnumerator<Question?> _plan;
    private readonly int _firstCommand;
    private readonly TimeSpan _timeForEachPack;
    private TimeSpan _now;
    private TimeSpan _pausedUntil;
    private bool _isLineBusy;

    public SerialBus(SerialProtocol protocol, DriverContext context)
        : base(context)
    {
        _protocol = protocol;
        _timing = protocol.TimingOf(context.Profile, context.BitsPerSecond);
        _addresses = protocol.AskedAddresses(context.Profile);
        _discovery = new SerialDiscovery(_addresses);
        _line = new SerialLine(context.Bus, protocol.NewCodec(context.Profile), _timing) { AnsweredLate = NoteLateAnswer };
        _firstCommand = protocol.TopicsOf(context.Profile)[0].Command;
        _timeForEachPack = TimeSpan.FromSeconds(protocol.RoundOf(context.Profile, context.BitsPerSecond).SecondsEach);
        _plan = Plan();
    }

    public override Discovery Discovery => _discovery;

    /// <summary>What bank.missing_after_s leaves for the packs' own turns.</summary>
    private TimeSpan TimeForTurns => Context.MissingAfter - TimeSpan.FromSeconds(SettingTable.UsualSecondsToSpare);

    private TimeSpan UnusedTime => Deadline.Latest(TimeSpan.Zero, TimeForTurns - (NodeIds.Count * _timeForEachPack));

    private TimeSpan SpareTime => Deadline.Earliest(MaxSpareTime, MinSpareTime + UnusedTime);

    public override Reception Receive(in CanFrame frame, TimeSpan now)
    {
        _now = now;
        Reception reception = _line.Receive(frame, now);
        ConcludeIfEnded();
        return reception;
    }

    public override TimeSpan Step(TimeSpan now)
    {
        _now = now;
        ConcludeIfEnded();
        bool mayAsk = !_line.IsWaiting && now >= _line.NextAt && now >= _pausedUntil;
        if (mayAsk && _plan.MoveNext() && _plan.Current is { } question)
        {
            _line.Ask(question, TimeoutFor(question.Address), now);
        }

        return _line.IsWaiting ? _line.NextAt : Deadline.Latest(_line.NextAt, _pausedUntil);
    }

    protected override IBatteryDriver CreateDriver(int nodeId, int position, int count, TimeSpan now) =>
        _protocol.NewDriver(nodeId, Context, now);

    private PackDriver? PackAt(int address) => Driver(address) as PackDriver;

    private TimeSpan TimeoutFor(int address)
    {
        TimeSpan affordable = PackAt(address) is null ? TimeSpan.Zero : TimeForTurns / NodeIds.Count;
        return Deadline.Latest(_timing.Timeout, Deadline.Earliest(affordable, LineTiming.LongestTimeout));
    }

    private void NoteLateAnswer(int address)
    {
        if (_addresses.Contains(address) && PackAt(address) is { } pack)
        {
            pack.Battery.AnsweredAt = _now;
        }
    }

    private void ConcludeIfEnded()
    {
        if (!_line.HasJustEnded(_now))
        {
            return;
        }

        (int address, int command) = _line.Question;
        var pack = Listener(address) as PackDriver;
        if (_line.Outcome == LineOutcome.Answer)
        {
            pack?.TakeAnswer(command, _line.Data, _now);
        }
        else
        {
            pack?.NoteFailure(command, wasRefused: _line.Outcome == LineOutcome.Refusal, _now);
        }

        if (_line.Outcome == LineOutcome.Silence)
        {
            TimedOut?.Invoke(_now);
        }

        if (command == _firstCommand && _discovery.IsUnscanned(address))
        {
            _discovery.NoteResult(address, isThere: _line.Outcome == LineOutcome.Answer, _now);
        }
    }

    /// <summary>Null is the pause at the end of a round. It is one method, since each further one would allocate.</summary>
    private IEnumerator<Question?> Plan()
    {
        int spareTurn = _addresses.Last;
        while (true)
        {
            TimeSpan start = _now;
            bool hasLostPack = false;
            _isLineBusy = false;
            for (int address = _addresses.First; address <= _addresses.Last; address++)
            {
                for (int topic = 0; PackAt(address) is { IsAway: false } pack && topic < pack.Agenda.Topics.Length; topic++)
                {
                    if (!pack.Agenda.IsInRound(topic))
                    {
                        continue;
                    }

                    var question = new Question(address, pack.Agenda.Topics[topic].Command);
                    _isLineBusy = true;
                    yield return question;

                    // Where one cable has taken several packs, asking each twice would make the others go missing too.
                    if (pack.Silences == 1 && !hasLostPack)
                    {
                        yield return question;
                    }

                    if (pack.Silences > 0)
                    {
                        hasLostPack = true;
                        break;
                    }
                }
            }

            // Time-outs have used it up.
            TimeSpan spareEnd = hasLostPack ? _now : _now + SpareTime;
            for (int tried = 0; tried < _addresses.Count && _now < spareEnd; tried++)
            {
                spareTurn = spareTurn == _addresses.Last ? _addresses.First : spareTurn + 1;
                if (ExtraFor(spareTurn) is { } command)
                {
                    yield return new Question(spareTurn, command);
                }
            }

            _pausedUntil = _discovery.IsScanning ? _now : start + MinRound;
            yield return null;
        }
    }

    private int? ExtraFor(int address)
    {
        if (_discovery.IsUnscanned(address))
        {
            return _firstCommand;
        }

        if (PackAt(address) is not { } pack)
        {
            // One that is not in the bank is asked only in this spare time.
            return (Listener(address) as PackDriver)?.Agenda.NextInRotation();
        }

        if (!pack.IsAway)
        {
            return pack.Agenda.NextExtra(_now);
        }

        bool isDue = !_isLineBusy || pack.Silences == PackDriver.SilencesUntilAway || _now >= pack.SilentAt + BetweenProbes;
        return isDue ? _firstCommand : null;
    }
}
