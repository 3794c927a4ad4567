using Bci.Core.Configuration;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols;

/// <summary>Tells a battery of a profile from a motor drive or a charger, by whether its values could be true.</summary>
/// <remarks>The ranges are wide, since a battery that is ruined or of another model must still be found.</remarks>
internal static class ProfileFit
{
    private const double VoltageFactor = 5;
    private const double MinVolts = 1;
    private const double MaxVolts = 1500;
    private const double MaxAmperes = 5000;

    /// <param name="profile">The make.</param>
    /// <param name="quantity">What the value is.</param>
    /// <param name="value">Null is "no value".</param>
    /// <param name="usersVolts">The nominal voltage that the user has set, or zero.</param>
    public static bool IsPossible(BatteryProfile profile, Quantity quantity, double? value, double usersVolts) =>
        (quantity, value) switch
        {
            (_, null) => true,
            (Quantity.Voltage, { } volts) => IsPossibleVoltage(profile, volts, usersVolts),
            (Quantity.Current, { } amperes) => Math.Abs(amperes) <= MaxAmperes,
            (_, { } other) => Readings.WithinRange(quantity, other) is not null,
        };

    /// <summary>The objects that a node must have. One that calls itself a CiA 418 battery is taken at its word.</summary>
    public static ProfileObject[] ProofsOf(BatteryProfile profile) =>
        [
            .. profile.Objects.Where(source =>
                profile.DeviceType != BatteryProfile.Cia418DeviceType
                && source is { InFrame: null, IsOptional: false, Otherwise: null, Quantity.IsVital: true }),
        ];

    /// <summary>Whether the node has lately sent each frame of the profile, with a possible value in each field.</summary>
    public static bool FitsFrames(BatteryProfile profile, int nodeId, HeardFrames heard, TimeSpan since, double usersVolts)
    {
        for (int i = 0; i < profile.Objects.Count; i++)
        {
            ProfileObject source = profile.Objects[i];
            if (source.IsOptional || source.InFrame is not { Timeout: null } field)
            {
                continue;
            }

            if (heard.Find(field.Id.RawIdOf(nodeId), since) is not { } frame
                || frame.Length < source.EndByte
                || !IsPossible(profile, source.Quantity, source.Decode(frame), usersVolts))
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsPossibleVoltage(BatteryProfile profile, double volts, double usersVolts)
    {
        double nominal = profile.Defaults.GetValueOrDefault(SettingTable.NominalVoltage);
        bool isNearModel = IsNear(nominal) || IsNear(usersVolts);
        for (int i = 0; i < profile.ModelVolts.Count; i++)
        {
            isNearModel |= IsNear(profile.ModelVolts[i]);
        }

        return volts is >= MinVolts and <= MaxVolts && (isNearModel || nominal == 0);

        bool IsNear(double model) => volts >= model / VoltageFactor && volts <= model * VoltageFactor;
    }
}
