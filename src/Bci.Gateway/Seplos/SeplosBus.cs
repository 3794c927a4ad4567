using System.Numerics;

namespace Bci.Gateway;

/// <summary>Asks the packs on an RS485 line in turn. After each round there is a moment for what is asked only once, for packs that are away, and for a scan.</summary>
internal sealed class SeplosBus : Discovery
{
    public const int MostPacks = 16;

    // The other refusals are of a question that arrived damaged.
    private const int UnknownCommand = 4;

    private static readonly TimeSpan ShortestRound = TimeSpan.FromMilliseconds(900);
    private static readonly TimeSpan TimeForExtras = TimeSpan.FromMilliseconds(400);

    private readonly SeplosLine _line;
    private readonly Func<int, SeplosDriver?> _driverAt;
    private readonly IEnumerator<(int Address, SeplosCommand Command)?> _plan;
    private TimeSpan _now;
    private TimeSpan _restsUntil;
    private uint _unscanned;

    public SeplosBus(IFrameSink wire, int baud, Func<int, SeplosDriver?> driverAt) => (_line, _driverAt, _plan) = (new SeplosLine(wire, baud), driverAt, Plan());

    public override int? ScanPercent => _unscanned == 0 ? null : 100 - (100 * BitOperations.PopCount(_unscanned) / MostPacks);

    /// <summary>Two questions and their answers have 324 characters, and a pack takes a moment to answer.</summary>
    public static double SecondsForEachPack(int baud) => (324 * 10.0 / baud) + (2 * (SeplosLine.GapAt(baud).TotalSeconds + 0.03));

    public static bool IsSlow(Settings settings) => settings.Profile.GetValueOrDefault(SettingTable.SecondsForEachBattery) * settings[SettingTable.Parallel] > 1.5;

    public override void ScanAll(TimeSpan now) => _unscanned = (1u << MostPacks) - 1;

    public override void Receive(in CanFrame frame, TimeSpan now)
    {
        if (_line.Receive(frame, now))
        {
            Conclude(now);
        }
    }

    public override TimeSpan Step(TimeSpan now)
    {
        _now = now;
        if (_line.Step(now))
        {
            Conclude(now);
        }

        if (!_line.IsWaiting && now >= _line.NextAt && now >= _restsUntil && _plan.MoveNext() && _plan.Current is var (address, command))
        {
            _line.Ask(address, command, now);
        }

        return _line.IsWaiting ? _line.NextAt : Deadline.Latest(_line.NextAt, _restsUntil);
    }

    private void Conclude(TimeSpan now)
    {
        (int address, SeplosCommand command) = _plan.Current!.Value;
        _driverAt(address)?.Take(command, _line.Result == 0 ? _line.Data : [], wasAnswered: _line.Result is 0 or UnknownCommand, now);
        if (command == SeplosCommand.Telemetry && IsUnscanned(address) && (_line.Result is not null || _driverAt(address)?.IsAway != false))
        {
            Remove(address);
            if (_line.Result is not null)
            {
                Add(new Device(address, null, null, IsBattery: true));
            }

            _unscanned &= ~(1u << address);
            (_unscanned == 0 ? ScanFinished : null)?.Invoke(now);
        }
    }

    private bool IsUnscanned(int address) => ((_unscanned >> address) & 1) != 0;

    /// <summary>Null is the rest at the end of a round.</summary>
    private IEnumerator<(int, SeplosCommand)?> Plan()
    {
        for (int extra = 0; ;)
        {
            TimeSpan start = _now;
            for (int turn = 0; turn < 2 * MostPacks; turn++)
            {
                for (int tries = 1; _driverAt(turn / 2) is { IsAway: false } driver; tries++)
                {
                    yield return (turn / 2, turn % 2 == 0 ? SeplosCommand.Telemetry : SeplosCommand.Alarms);
                    driver.IsAway = _line.Result != 0 && tries == 2;
                    if (_line.Result == 0)
                    {
                        break;
                    }
                }
            }

            TimeSpan extrasEnd = _now + TimeForExtras;
            for (int looked = 0; looked < MostPacks && _now < extrasEnd; looked++, extra = (extra + 1) % MostPacks)
            {
                if ((IsUnscanned(extra) || _driverAt(extra)?.IsAway == true ? SeplosCommand.Telemetry : _driverAt(extra)?.NextExtra) is { } command)
                {
                    yield return (extra, command);
                }
            }

            _restsUntil = _unscanned == 0 ? start + ShortestRound : _now;
            yield return null;
        }
    }
}
