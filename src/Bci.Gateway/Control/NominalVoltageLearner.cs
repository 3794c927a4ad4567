using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Gateway.Persistence;
using Bci.Gateway.Protocols;

namespace Bci.Gateway.Control;

/// <summary>
/// Where a make has several voltages and nobody has said which this is, stores the batteries' own as battery.nominal_v.
/// Nothing closes until the two agree.
/// </summary>
internal sealed class NominalVoltageLearner(BatteryBus batteries, IRequestHandler requests)
{
    // Less than one cell in 16.
    private const double Tolerance = 0.05;

    private bool _hasAsked;
    private bool _wasAnswered;

    private bool HasModels => batteries.Context.Profile.ModelVolts.Count > 0;

    /// <summary>The file has the last word, for batteries that are taken for the wrong model.</summary>
    public Refusal Interlock(Settings settings, TimeSpan now)
    {
        if (!HasModels || settings.OriginOf(SettingTable.NominalVoltage) == SettingOrigin.File)
        {
            return Refusal.None;
        }

        if (IsUnlearned(settings) && !_wasAnswered)
        {
            bool cannotTell = batteries.AreAllMissing(now) || (!_hasAsked && batteries.AreAllVerified);
            return cannotTell ? Refusal.VoltageUnknown : Refusal.NotReady;
        }

        double deviation = (batteries.NominalVolts(now) / settings[SettingTable.NominalVoltage]) - 1 ?? 0;
        return Math.Abs(deviation) > Tolerance ? Refusal.OtherModel : Refusal.None;
    }

    public void Learn(Settings settings, TimeSpan now)
    {
        if (!_hasAsked && IsUnlearned(settings) && batteries.NominalVolts(now) is { } volts)
        {
            _hasAsked = true;
            var change = new Dictionary<Setting, double?> { [SettingTable.NominalVoltage] = volts };
            requests.ChangeSettings(change, Source.Controller, _ => _wasAnswered = true);
        }
    }

    private bool IsUnlearned(Settings settings) =>
        HasModels && settings.OriginOf(SettingTable.NominalVoltage) == SettingOrigin.Profile;
}
