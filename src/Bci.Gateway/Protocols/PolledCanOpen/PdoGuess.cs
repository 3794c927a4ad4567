using Bci.CanOpen;
using Bci.CanOpen.Pdos;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>A mapping that a battery's PDOs may have, for a listener who has missed their set-up.</summary>
/// <param name="Layouts">From the first PDO on.</param>
/// <param name="NeedsAll">Whether each of these PDOs, and no other, must be heard.</param>
internal sealed record PdoGuess(PdoLayout[] Layouts, bool NeedsAll)
{
    private const int FirstProfileIndex = 0x6000;

    private static readonly uint[][] Cia418Defaults =
    [
        [0x6010_0010, 0x6000_0008],
        [0x6010_0010, 0x6000_0008, 0x6060_0020],
        [0x6070_0010, 0x6081_0008],
    ];

    /// <summary>What this program maps, with and without the maker's own objects, and the defaults of CiA 418.</summary>
    public static IEnumerable<PdoGuess> For(BatteryProfile profile)
    {
        if (profile.Frames is [_, ..])
        {
            yield break;
        }

        ProfileObject[] wanted = [.. profile.Objects.Where(source => source.BelongsInPdo)];
        yield return new([.. Pack(wanted, profile)], NeedsAll: true);
        yield return new([.. Pack(wanted.Where(source => source.Address.Index >= FirstProfileIndex), profile)], NeedsAll: true);
        if (profile.DeviceType == BatteryProfile.Cia418DeviceType)
        {
            IEnumerable<PdoLayout> defaults = Cia418Defaults.Select(pdo =>
                PdoLayout.Of(pdo.Select(raw => PdoMapping.FromRaw(raw)), profile)!);
            yield return new([.. defaults], NeedsAll: false);
        }
    }

    public PdoLayout? LayoutAt(int slot) => slot < Layouts.Length ? Layouts[slot] : null;

    /// <summary>
    /// Whether the last frames of the four PDOs have its lengths and a voltage that the battery can have, and no mapping that is
    /// known says otherwise.
    /// </summary>
    public bool Fits(CanFrame?[] heard, PdoLayout?[] known, DriverContext context)
    {
        bool hasVoltage = false;
        for (int slot = 0; slot < heard.Length; slot++)
        {
            PdoLayout? layout = LayoutAt(slot);
            if (!FitsPdo(heard[slot], layout, known[slot]))
            {
                return false;
            }

            hasVoltage |= heard[slot] is { } frame && layout is not null && HasPossibleVoltage(frame, layout, context);
        }

        return hasVoltage;
    }

    private bool FitsPdo(CanFrame? heard, PdoLayout? guessed, PdoLayout? known)
    {
        if (heard is not { } frame || guessed is null)
        {
            bool isUnused = heard is null && guessed is null;
            return isUnused || !NeedsAll;
        }

        return frame.Length == guessed.LengthBytes && (known is null || known.HasFieldsOf(guessed));
    }

    private static bool HasPossibleVoltage(CanFrame frame, PdoLayout layout, DriverContext context) =>
        layout.Fields.Any(field =>
            field.Source.Quantity == Quantity.Voltage
            && field.Source.Decode(frame.Payload >> field.Offset) is { } volts
            && ProfileFit.IsPossible(context.Profile, Quantity.Voltage, volts, context.NominalVoltage.Volts));

    /// <summary>As <see cref="PdoSetUp"/> does with a battery that takes every mapping.</summary>
    private static IEnumerable<PdoLayout> Pack(IEnumerable<ProfileObject> objects, BatteryProfile profile)
    {
        List<ProfileObject> left = [.. objects];
        for (int slot = 0; slot < PdoLayout.PredefinedPdos && left.Count > 0; slot++)
        {
            List<PdoMapping> mapped = [];
            foreach (ProfileObject source in left.Where(source => mapped.Sum(mapping => mapping.Bits) + source.Bits <= 64))
            {
                mapped.Add(new PdoMapping(source.Address, source.Bits));
            }

            PdoLayout layout = PdoLayout.Of(mapped, profile)!;
            left.RemoveAll(source => layout.Fields.Any(field => field.Source == source));
            yield return layout;
        }
    }
}
