using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Gateway.Persistence;

namespace Bci.Gateway.Control;

/// <summary>
/// Where a make has several voltages and nobody has said which this is, stores the batteries' own as battery.nominal_v.
/// Nothing closes until the two agree.
/// </summary>
internal sealed class NominalVoltageLearner(BatteryBuses buses, IRequestHandler requests)
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(10);

    private readonly bool _hasModels = buses.Master.Profile.ModelVolts.Count > 0;
    private TimeSpan? _askedAt;
    private bool _wasAnswered;

    /// <summary>The file has the last word, for batteries of one make that are taken for the wrong model.</summary>
    public Refusal Interlock(Settings settings, TimeSpan now)
    {
        if (!_hasModels && !buses.HasGroups)
        {
            return Refusal.None;
        }

        Survey survey = Ask(now);
        if (survey.AreMixed)
        {
            return Refusal.MixedVoltages;
        }

        if (IsUnlearned(settings) && !_wasAnswered)
        {
            bool cannotTell = survey.AreAllMissing || (_askedAt is null && survey.AreAllVerified);
            return cannotTell ? Refusal.VoltageUnknown : Refusal.NotReady;
        }

        bool isInFile = settings.OriginOf(SettingTable.NominalVoltage) == SettingOrigin.File;
        double? told = (buses.HasGroups ? survey.CountedVolts : null) ?? (isInFile ? null : survey.AgreedVolts);
        return NominalVoltages.Differ(told, settings[SettingTable.NominalVoltage]) ? Refusal.OtherModel : Refusal.None;
    }

    public void Learn(Settings settings, TimeSpan now)
    {
        if (!IsUnlearned(settings))
        {
            // A person may take the stored value away, and it is then learned again.
            _askedAt = null;
            _wasAnswered = false;
        }
        else if (IsTimeToAsk(now) && Ask(now).AgreedVolts is { } volts)
        {
            _askedAt = now;
            var change = new Dictionary<Setting, double?> { [SettingTable.NominalVoltage] = volts };
            requests.ChangeSettings(change, Source.Controller, _ => _wasAnswered = true);
        }
    }

    /// <summary>The disk may not have taken it.</summary>
    private bool IsTimeToAsk(TimeSpan now) => _askedAt is null || (_wasAnswered && now >= _askedAt + RetryAfter);

    private bool IsUnlearned(Settings settings) =>
        _hasModels && settings.OriginOf(SettingTable.NominalVoltage) == SettingOrigin.Profile;

    /// <summary>A missing battery has no say.</summary>
    private Survey Ask(TimeSpan now)
    {
        var survey = new Survey();
        foreach (MasterBus bus in buses.All)
        {
            for (int i = 0; i < bus.Batteries.NodeIds.Count; i++)
            {
                Battery battery = bus.Batteries.Driver(bus.Batteries.NodeIds[i])!.Battery;
                if (now < battery.MissingAt)
                {
                    survey.Add(battery, bus.Group?.StatedNominalVolts ?? battery.NominalVolts);
                }
            }
        }

        return survey;
    }

    private struct Survey()
    {
        private double? _firstVolts;
        private bool _isAgreed = true;

        public bool AreAllMissing { get; private set; } = true;

        public bool AreAllVerified { get; private set; } = true;

        /// <summary>Null unless each has told the same.</summary>
        public readonly double? AgreedVolts => _isAgreed ? _firstVolts : null;

        /// <summary>Of those that have counted their cells, which is more than a guess.</summary>
        public double? CountedVolts { get; private set; }

        public bool AreMixed { get; private set; }

        public void Add(Battery battery, double? volts)
        {
            AreAllMissing = false;
            AreAllVerified &= battery.IsVerified;
            _firstVolts ??= volts;
            _isAgreed &= volts is not null && !NominalVoltages.Differ(volts, _firstVolts);
            if (battery.CountedNominalVolts is { } counted)
            {
                CountedVolts ??= counted;
                AreMixed |= NominalVoltages.Differ(counted, CountedVolts);
            }
        }
    }
}
