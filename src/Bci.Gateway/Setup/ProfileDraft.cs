using System.Text;
using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.Core.Text;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Setup;

/// <summary>Writes a first profile from an EDS. What CiA 418 does not settle is a guess, and is marked as one.</summary>
internal sealed class ProfileDraft
{
    private const int MaxAlternatives = 3;

    private static readonly Dictionary<DataType, string> TypeNames = PlaceReader.Types.ToDictionary(
        type => type.Value,
        type => type.Key);

    private readonly EdsFile _eds;
    private readonly StringBuilder _text = new();
    private readonly HashSet<ObjectAddress> _used = [];

    private ProfileDraft(EdsFile eds) => _eds = eds;

    private bool IsCia418 => (DefaultOf(0x1000, 0) & 0xFFFF) == BatteryProfile.Cia418DeviceType;

    public static string From(EdsFile eds) => new ProfileDraft(eds).Write();

    private static string Printable(string? name) => SafeText.Printable(name ?? "").ReplaceLineEndings(" ");

    private static string Show(EdsEntry entry) => $"{entry.Address} \"{Printable(entry.Name)}\"";

    private string Write()
    {
        string product = Printable($"{_eds.VendorName} {_eds.ProductName}").Trim();
        _text.AppendLine(
            $"""
            # Drafted from the EDS of {(product.Length > 0 ? product : "a battery")}.
            # Check each guess against the battery's manual, correct it, and take out its "guess = true".

            # Take this out if the controller may map the battery's PDOs, and start and reset it.
            read_only = true

            # A battery that sends no charge request is charged only with this line, or with [limits].
            # charges_at_max_current = true

            # An EDS has no limits, so bci.toml must give these.
            demands = [
              "battery.nominal_v", "battery.end_of_charge_v", "battery.end_of_discharge_v",
              "battery.capacity_ah", "battery.max_charge_a", "battery.max_discharge_a",
            ]
            """);
        WriteIdentity();
        _text.AppendLine("\n[objects]");
        WriteStandardObjects();
        foreach (NamePattern pattern in NamePattern.All.Where(pattern => !HasStandardObject(pattern.Quantity)))
        {
            WriteGuess(pattern);
        }

        WriteFlags();
        _text.AppendLine(
            """

            # Cautious levels, which are not the maker's. Add its own for the cells and the currents.
            [defaults.protection]
            charge_undertemperature = { warning_c = 0, alarm_c = 0 }
            charge_overtemperature = { warning_c = 50, alarm_c = 55 }
            discharge_overtemperature = { warning_c = 60, alarm_c = 65 }
            """);
        return _text.ToString();
    }

    private void WriteIdentity()
    {
        _text.AppendLine("\n[identity]");
        if (DefaultOf(0x1000, 0) is { } deviceType)
        {
            _text.AppendLine($"device_type = 0x{deviceType & 0xFFFF:X4}");
        }

        if (DefaultOf(0x1018, 1) is > 0 and var vendorId)
        {
            _text.AppendLine($"vendor_id = 0x{vendorId:X}");
        }
    }

    /// <summary>Other kinds of device have other things at these indices, so there the type must fit too.</summary>
    private IEnumerable<ProfileObject> StandardObjects() =>
        BuiltInProfiles
            .Find("cia418")!
            .Objects.Where(source => !source.Quantity.IsFlags && _eds.Find(source.Address) is { } entry && Fits(source, entry));

    private bool Fits(ProfileObject standard, EdsEntry entry) =>
        IsCia418
            ? TypeNames.ContainsKey(entry.Type)
            : entry.Type.SizeBytes == standard.Type.SizeBytes && NamePattern.Of(standard.Quantity)?.Score(entry) > 0;

    private bool HasStandardObject(Quantity quantity) => StandardObjects().Any(source => source.Quantity == quantity);

    private void WriteStandardObjects()
    {
        foreach (ProfileObject standard in StandardObjects())
        {
            EdsEntry entry = _eds.Find(standard.Address)!;
            bool hasNoValueCode = standard.UnknownCode is not null && entry.Type.SizeBytes == standard.Type.SizeBytes;
            string unknown = hasNoValueCode ? $", unknown = 0x{standard.UnknownCode:X}" : "";
            if (!IsCia418)
            {
                _text.AppendLine($"# A guess: {Show(entry)} is where CiA 418 has it, but the EDS does not name that standard.");
            }

            WriteObject(standard.Quantity, entry, standard.PerUnit, IsCia418 ? unknown : $"{unknown}, guess = true");
        }
    }

    private void WriteGuess(NamePattern pattern)
    {
        EdsEntry[] candidates = CandidatesFor(pattern);
        if (candidates is not [var best, .. var others])
        {
            if (pattern.Quantity == Quantity.Voltage)
            {
                _text.AppendLine("# No object's name speaks of a voltage. A profile needs one: find it with 'bci eds dump'.");
            }

            return;
        }

        string sign = pattern.Quantity == Quantity.Current ? " Make per_unit negative if a positive current discharges." : "";
        _text.AppendLine($"# A guess, and so is its scale: {Show(best)}.{sign}");
        WriteAlternatives(others);
        WriteObject(pattern.Quantity, best, pattern.PerUnitOf(best), ", guess = true");
    }

    private void WriteFlags()
    {
        EdsEntry[] candidates = IsCia418 ? [] : CandidatesFor(NamePattern.Flags);
        if (_eds.Find(BatteryProfile.ErrorRegister) is not null)
        {
            _text.AppendLine($"{(candidates is [] ? "alarms" : "error_register")} = {{ at = \"0x1001:0\", type = \"u8\" }}");
        }

        if (candidates is [var best, .. var others])
        {
            _text.AppendLine($"\n# A guess: {Show(best)}. Every bit opens the bank, unless you list it with another effect.");
            WriteAlternatives(others);
            _text.AppendLine(
                $$"""
                [[flags]]
                at = "{{best.Address}}"
                type = "{{TypeNames[best.Type]}}"
                others = "open"
                # bits = [{ bit = 0, name = "charging", effect = "ignore" }]
                guess = true
                """);
        }
    }

    private EdsEntry[] CandidatesFor(NamePattern pattern) =>
        [
            .. _eds
                .Entries.Where(entry => entry.Address.Index >= 0x2000 && !_used.Contains(entry.Address))
                .Where(entry => TypeNames.ContainsKey(entry.Type) && entry.Access != ObjectAccess.WriteOnly)
                .Where(entry => pattern.Score(entry) > 0)
                .OrderByDescending(pattern.Score)
                .Take(1 + MaxAlternatives),
        ];

    private void WriteAlternatives(EdsEntry[] others)
    {
        if (others is [_, ..])
        {
            _text.AppendLine($"# It could also be {string.Join(", ", others.Select(Show))}.");
        }
    }

    private void WriteObject(Quantity quantity, EdsEntry entry, double perUnit, string rest)
    {
        _used.Add(entry.Address);
        string place = $"at = \"{entry.Address}\", type = \"{TypeNames[entry.Type]}\"";
        _text.AppendLine($"{quantity.Name} = {{ {place}, per_unit = {perUnit}{rest} }}");
    }

    private long? DefaultOf(int index, int sub) =>
        _eds.Find(ObjectAddress.At(index, sub))?.GetDefault(_eds.NodeId ?? 1) is IConvertible number and not string
            ? (long)Math.Clamp(number.ToDouble(null), 0, uint.MaxValue)
            : null;
}
