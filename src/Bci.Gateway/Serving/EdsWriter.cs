using System.Text;

namespace Bci.Gateway;

/// <summary>Writes entries as a plain EDS that strict tools accept. An array or record that has no sub-index 0 gets one.</summary>
internal static class EdsWriter
{
    public static string Write(string fileName, string product, string description, IEnumerable<EdsEntry> entries)
    {
        IGrouping<ushort, EdsEntry>[] objects = [.. entries.OrderBy(entry => entry.Address.SortKey).GroupBy(entry => entry.Address.Index)];
        var text = new StringBuilder();
        Section("FileInfo", $"FileName={fileName}", "FileVersion=1", "FileRevision=0", "EDSVersion=4.0", $"Description={description}",
            "CreationTime=12:00PM", "CreationDate=12-21-2026", "CreatedBy=The bci contributors",
            "ModificationTime=12:00PM", "ModificationDate=12-21-2026", "ModifiedBy=The bci contributors");
        Section("DeviceInfo", [
            "VendorName=The bci contributors", "VendorNumber=0", $"ProductName={product}", $"ProductNumber={Number(0x1018, 2)}", $"RevisionNumber={Number(0x1018, 3)}",
            $"OrderCode={product}", .. LssFrame.KilobitsByIndex.Where(rate => rate > 0).Order().Select(rate => $"BaudRate_{rate}=1"),
            "SimpleBootUpMaster=0", "SimpleBootUpSlave=1", "Granularity=8", "DynamicChannelsSupported=0", "GroupMessaging=0",
            $"NrOfRXPDO={PdoCount(Pdo.FirstReceiveIndex)}", $"NrOfTXPDO={PdoCount(Pdo.FirstTransmitIndex)}", "LSS_Supported=0"]);
        Section("DummyUsage", [.. Enumerable.Range(1, 7).Select(type => $"Dummy{type:X4}=1")]);
        Section("Comments", "Lines=0");
        foreach (string list in (string[])["MandatoryObjects", "OptionalObjects", "ManufacturerObjects"])
        {
            IGrouping<ushort, EdsEntry>[] members = [.. objects.Where(group => ListOf(group.Key) == list)];
            Section(list, [$"SupportedObjects={members.Length}", .. members.Select((group, i) => $"{i + 1}=0x{group.Key:X4}")]);
            Array.ForEach(members, WriteObject);
        }

        return text.ToString().TrimEnd() + "\n";

        void Section(string name, params string?[] lines) => text.Append($"[{name}]\n").AppendJoin('\n', lines.OfType<string>()).Append("\n\n");

        int PdoCount(int first) => objects.Count(group => group.Key >= first && group.Key < first + Pdo.MaxCount);

        string? Number(int index, int sub) => objects.SelectMany(group => group).First(entry => entry.Address == ObjectAddress.At(index, sub)) is var found ? Format(found.Default, found.Type) : null;

        void WriteObject(IGrouping<ushort, EdsEntry> group)
        {
            if (group.First().ParentName is not { } parent)
            {
                WriteEntry($"{group.Key:X4}", group.First());
                return;
            }

            EdsEntry[] elements = group.First().Address.Sub == 0 ? [.. group] : [StandardObjects.Count(group.Key, parent, group.Last().Address.Sub), .. group];
            bool isArray = group.Key is 0x1003 or 0x1010 or 0x1011 or 0x1016 or (>= StringObjects.FirstIndex and <= StringObjects.RequestIndex) or 0x6030;
            Section($"{group.Key:X4}", $"ParameterName={parent}", $"ObjectType={(isArray ? "0x8" : "0x9")}", $"SubNumber={elements.Length}");
            Array.ForEach(elements, element => WriteEntry($"{group.Key:X4}sub{element.Address.Sub:X}", element));
        }

        void WriteEntry(string name, EdsEntry entry) => Section(name,
            $"ParameterName={entry.Name}",
            "ObjectType=0x7",
            $"DataType=0x{(int)entry.Type:X4}",
            $"AccessType={AccessNames.Of(entry.Access)}",
            entry.Default is null ? null : $"DefaultValue={Format(entry.Default, entry.Type)}",
            entry.Low is null ? null : $"LowLimit={entry.LowLimit}",
            entry.High is null ? null : $"HighLimit={entry.HighLimit}",
            $"PDOMapping={(entry.IsPdoMappable ? 1 : 0)}");
    }

    private static string ListOf(ushort index) =>
        index is 0x1000 or 0x1001 or 0x1018 ? "MandatoryObjects" : index is >= 0x2000 and < 0x6000 ? "ManufacturerObjects" : "OptionalObjects";

    private static string? Format(EdsValue? value, DataType type) =>
        value is { AddsNodeId: true } ? $"$NODEID+0x{value.Raw:X}" : type == DataType.Unsigned32 && value is not null ? $"0x{value.Raw:X8}" : value?.Decode(type, 0).ToString();
}
