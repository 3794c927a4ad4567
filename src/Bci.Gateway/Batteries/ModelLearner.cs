namespace Bci.Gateway;

/// <summary>Where a make has several voltages and nobody has said which this is, stores the batteries' own as battery.nominal_v. Nothing closes until the two agree.</summary>
internal sealed class ModelLearner(MasterBus master, IBackOffice office)
{
    // Less than one cell in 16.
    private const double Tolerance = 0.05;

    private bool _hasAsked;
    private bool _wasAnswered;

    /// <summary>The file has the last word, for batteries that are taken for the wrong model.</summary>
    public Refusal Obstacle(Settings settings) => master.Profile.ModelVolts.Count == 0 || settings.OriginOf(SettingTable.NominalVoltage) == SettingOrigin.File ? Refusal.None
        : IsUnlearned(settings) && !_wasAnswered ? Refusal.NotReady
        : Math.Abs((master.NominalVolts / settings[SettingTable.NominalVoltage]) - 1 ?? 0) > Tolerance ? Refusal.OtherModel
        : Refusal.None;

    public void Learn(Settings settings)
    {
        if (!_hasAsked && IsUnlearned(settings) && master.NominalVolts is { } volts)
        {
            _hasAsked = true;
            office.ChangeSettings(new Dictionary<Setting, double?> { [SettingTable.NominalVoltage] = volts }, Source.Controller, _ => _wasAnswered = true);
        }
    }

    private bool IsUnlearned(Settings settings) => master.Profile.ModelVolts.Count > 0 && settings.OriginOf(SettingTable.NominalVoltage) == SettingOrigin.Profile;
}
