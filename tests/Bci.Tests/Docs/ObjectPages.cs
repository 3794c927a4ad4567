using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.Core.Configuration;
using Bci.Gateway.Profiles;
using Bci.Gateway.Serving;
using Bci.Gateway.Setup;

namespace Bci.Tests.Docs;

/// <summary>The tables that a PLC's programmer needs, made from the EDS that is served.</summary>
internal static class ObjectPages
{
    public static string Settings() =>
        ReferencePages.Table(
            "Object | Setting | Type | One count is | Write",
            from setting in SettingTable.All
            where !setting.Key.StartsWith("protection.", StringComparison.Ordinal)
            select (object[])[EntryOf(setting).Address, $"`{setting.Key}`", TypeOf(setting), UnitOf(setting), RangeOf(setting)]);

    /// <summary>All rules have the same sub-indices, so the first stands for them.</summary>
    public static string Rules()
    {
        ProtectionSettings first = SettingTable.Protection[0];
        return ReferencePages.Table(
            "Sub-index | Setting | Type | One count is",
            from setting in SettingTable.All
            where setting.Object >> 8 == first.Enabled.Object >> 8
            orderby setting.Object
            let isLevel = setting.Unit == first.Rule.Unit.Symbol
            let name = setting.Key.Split('.')[^1]
            select (object[])
                [
                    setting.Object & 0xFF,
                    isLevel ? $"`{name[..^1]}UNIT`" : $"`{name}`",
                    TypeOf(setting),
                    isLevel ? "0.001 of the rule's unit" : UnitOf(setting),
                ]);
    }

    public static string Pdos() =>
        ReferencePages.Table(
            "PDO | Identifier | For node 1 | Holds",
            from kind in ((string Name, int Index)[])[("Sent", 0x1800), ("Received", 0x1400)]
            from slot in Enumerable.Range(0, 4)
            let id = NumberAt(kind.Index + slot, 1) & 0x7FF
            let mapping = MappingOf(kind.Index + 0x200 + slot)
            select (object[])
                [
                    $"{kind.Name} {slot + 1}",
                    $"0x{id - 1:X3} + node id",
                    $"0x{id:X3}",
                    mapping == "" ? "Nothing, until you map it" : mapping,
                ]);

    public static string BatteryBits()
    {
        BatteryProfile profile = BuiltInProfiles.Find("super-b");
        return ReferencePages.Table(
            "Bit of 0x2004 | Meaning",
            from bit in Enumerable.Range(0, 16)
            let name = profile.Alarms.Name(1u << bit).Single().Split(": ", 2).ElementAtOrDefault(1)
            where name is not null
            select (object[])[bit, name]);
    }

    private static EdsEntry EntryOf(Setting setting) =>
        ControllerEds.File.Find(ObjectAddress.At(setting.Object >> 8, setting.Object & 0xFF));

    private static long NumberAt(int index, int sub) =>
        Convert.ToInt64(ControllerEds.File.Find(ObjectAddress.At(index, sub)).GetValue(1), null);

    private static string TypeOf(Setting setting) =>
        $"{(EntryOf(setting).Type.IsSigned ? 'I' : 'U')}{EntryOf(setting).Type.SizeBytes * 8}";

    private static string UnitOf(Setting setting) =>
        setting.Kind is SettingKind.Switch or SettingKind.Choice
            ? ""
            : $"{1 / SettingObjects.Scale(setting)} {setting.Unit}".TrimEnd();

    private static string RangeOf(Setting setting) =>
        setting.Kind is SettingKind.Switch or SettingKind.Choice
            ? string.Join(", ", Enumerable.Range(0, (int)setting.Max + 1).Select(value => $"{value} {setting.Format(value)}"))
            : $"{SettingObjects.ToWire(setting, setting.Min)} to {SettingObjects.ToWire(setting, setting.Max)}";

    private static string MappingOf(int index)
    {
        List<string> parts = [];
        long first = 0;
        for (int sub = 1; sub <= NumberAt(index, 0); sub++)
        {
            long mapped = NumberAt(index, sub);
            long last = first + ((mapped & 0xFF) / 8) - 1;
            parts.Add($"0x{mapped >> 16:X4} in {(last == first ? $"byte {first}" : $"bytes {first} to {last}")}");
            first = last + 1;
        }

        return string.Join(", ", parts);
    }
}
