using Bci.Core.Configuration;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Gateway.Setup;
using Bci.Host.Interfaces.Reports;
using Bci.Simulation.Changes;

namespace Bci.Host.Scenarios.Rules;

/// <summary>
/// Watches the thirteen rules as far as they can be seen from outside a controller: by its lines, its status and the truth
/// of the plant.
/// </summary>
internal sealed class RuleBook
{
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(200);

    /// <summary>Settings that begin with these tell the controller when to open.</summary>
    private static readonly string[] TripLevels =
        ["protection.", "battery.", "bank.", "plc.", "precharge.", "charge.on_not_following"];

    private static readonly Dictionary<string, BankState> States = Enum.GetValues<BankState>().ToDictionary(Names.SnakeCase);

    private readonly Evidence _evidence;
    private readonly SequenceRules? _sequence;
    private readonly BatteryRules[] _batteries;
    private TimeSpan _tickedAt;

    /// <param name="plant">Its clock then runs the checks.</param>
    /// <param name="groups">The controller's.</param>
    /// <param name="settings">Gives the controller's.</param>
    /// <param name="lag">How much later than it happens something may be seen.</param>
    public RuleBook(SimulatedPlant plant, IReadOnlyList<Group> groups, Func<Settings> settings, TimeSpan lag)
    {
        _evidence = new Evidence(plant, groups, settings, lag);
        _tickedAt = plant.Clock.Now;
        int onBus = plant.Bank.Models.Count / Math.Max(1, plant.Sections.Count - 1);
        _batteries = [.. plant.Bank.Models.Select((each, i) => new BatteryRules(_evidence, each, plant.SectionOf(i), onBus))];
        if (plant.Main.Lines is { } lines && lines.IsWired(Line.MainHigh))
        {
            _sequence = new SequenceRules(_evidence, lines);
            _sequence.Closing += () => Array.ForEach(_batteries, each => each.CheckClosing());
            lines.Switched += _sequence.CheckSwitching;
            lines.Switched += LookForTrouble;
            plant.Circuit.Closing += _sequence.CheckClosingVoltage;
        }

        plant.Changed += _evidence.NoteChange;
        plant.Changed += _ => LookForTrouble();
        plant.Clock.Add(Tick);
    }

    /// <summary>The first rule that was broken, in words.</summary>
    public string? Breach => _evidence.Breach;

    public void NoteSettings(IEnumerable<Setting> changed) =>
        _evidence.IsTroubled |= changed.Any(setting =>
            TripLevels.Any(start => setting.Key.StartsWith(start, StringComparison.Ordinal)));

    public void NoteGiving(Command? command)
    {
        _evidence.WokenAt = command == Command.Wake ? _evidence.Now : _evidence.WokenAt;
        if (command is { } given)
        {
            _sequence?.NoteGiving(given);
        }
    }

    /// <param name="command">Null for any other request.</param>
    /// <param name="isAccepted">The answer.</param>
    /// <param name="wasReady">Whether the status said so both before and after.</param>
    public void NoteAnswer(Command? command, bool isAccepted, bool wasReady)
    {
        bool isRefusedUntruly = command == Command.On && !isAccepted && wasReady && !_evidence.IsTroubled;
        _evidence.Require(13, !isRefusedUntruly, "the status says ready, and ON is refused");
        if (command is { } accepted && isAccepted)
        {
            _sequence?.NoteAccepted(accepted);
            Array.ForEach(accepted == Command.Reset ? _batteries : [], battery => battery.NoteReset());
        }
    }

    public void CheckStatus(StatusReport status)
    {
        BankState state = States.GetValueOrDefault(status.State);
        bool wasOn = _evidence.State == BankState.On;
        _evidence.State = state;
        bool hasLimit = status.Bank.ChargeLimitA > 0 || status.Bank.DischargeLimitA > 0 || status.Charge.RequestA > 0;
        _evidence.Require(8, state.IsConnected || !hasLimit, "an open bank has a limit above 0 A");
        _evidence.Require(8, status.Bank.DischargeLimitV > 0, "the lower voltage limit is 0 V");
        bool mayHaveAlarm = state is not (BankState.On or BankState.SocRecovery);
        _evidence.Require(3, mayHaveAlarm || status.Alarms.Count == 0, "an alarm stands on a connected bank");

        // The truth is looked at only now and then, so it must have had its turn since the last change.
        bool isKnownHealthy = !_evidence.IsTroubled && _evidence.Plant.Sections.Count == 1 && !(_evidence.ChangedAt >= _tickedAt);
        if (wasOn && isKnownHealthy && state == BankState.Alarm)
        {
            string alarms = string.Join(", ", status.Alarms.Select(alarm => alarm.Code));
            _evidence.Require(12, false, $"a healthy bank has opened for {alarms}");
        }

        Array.ForEach(_batteries, battery => battery.CheckStatus(status));
    }

    /// <summary>A short circuit can come and go between two ticks. An opening or a change of the plant ends it.</summary>
    private void LookForTrouble() => Array.ForEach(_batteries, battery => battery.LookForTrouble());

    private TimeSpan Tick(TimeSpan now)
    {
        _sequence?.Tick();
        foreach (BatteryRules battery in _batteries)
        {
            battery.Tick((now - _tickedAt).TotalSeconds);
        }

        _tickedAt = now;
        if (Breach is not null)
        {
            _evidence.Plant.Clock.Interrupt();
        }

        return now + TickInterval;
    }
}
