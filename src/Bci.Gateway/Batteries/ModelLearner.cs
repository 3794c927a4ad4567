namespace Bci.Gateway;

/// <summary>Where a make has several voltages and nobody has said which this is, stores the batteries' own as battery.nominal_v. Nothing closes until then.</summary>
internal sealed class ModelLearner(MasterBus master, IBackOffice office)
{
    private bool _hasAsked;
    private bool _wasAnswered;

    /// <summary>If it could not be stored, the profile's voltages stay, and the second line of protection judges by those.</summary>
    public bool IsSettled(Settings settings) => _wasAnswered || master.Profile.ModelVolts.Count == 0 || settings.OriginOf(SettingTable.NominalVoltage) != SettingOrigin.Profile;

    public void Learn(Settings settings)
    {
        if (!_hasAsked && !IsSettled(settings) && master.NominalVolts is { } volts)
        {
            _hasAsked = true;
            office.ChangeSettings(new Dictionary<Setting, double?> { [SettingTable.NominalVoltage] = volts }, Source.Controller, _ => _wasAnswered = true);
        }
    }
}
