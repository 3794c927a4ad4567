namespace Bci.Gateway;

/// <summary>A controller's strings at 0x3300 to 0x3303. Sub-index 0 is their number.</summary>
internal static class StringObjects
{
    public const int FirstIndex = 0x3300;
    public const int RequestIndex = 0x3303;

    private static readonly (string Name, string Meaning, Func<StringValues, int> Value)[] Columns =
    [
        ("String node ids", "Ascending", each => each.Values.NodeId),
        ("String states", "0 disconnected, 1 pending, 2 connected", each => each.State),
        ("String refusals", "0 may connect, 1 alarm, 2 voltage difference, 3 no communication", each => (int)each.Refusal),
        ("String requests", "Write 1 to connect, 0 to disconnect", each => each.State == 0 ? 0 : 1),
    ];

    public static IEnumerable<(EdsEntry Description, string Meaning)> Descriptions =>
        from column in Columns.Index()
        from sub in Enumerable.Range(0, Cascade.MostStrings + 1)
        let index = FirstIndex + column.Index
        select (ControllerEds.Entry((index << 8) + sub, $"{column.Item.Name}: {(sub == 0 ? "Count" : $"String {sub}")}", DataType.Unsigned8,
            index == RequestIndex && sub > 0 ? ObjectAccess.ReadWrite : ObjectAccess.ReadOnly), column.Item.Meaning);

    public static void Bind(ObjectDictionary dictionary, Controller controller, Source source)
    {
        int count = controller.Supervisor.Cascade?.Strings.Length ?? 0;
        for (int column = 0; column < Columns.Length; column++)
        {
            dictionary[FirstIndex + column].Set((ulong)count);
            Func<StringValues, int> value = Columns[column].Value;
            foreach ((int i, DictionaryEntry entry) in dictionary.Elements(FirstIndex + column).Index())
            {
                entry.Reading = i < count ? () => entry.Set((ulong)value(controller.Supervisor.Cascade!.Strings[i])) : () => entry.SetUnknown();
                entry.Guard = request => i >= count || request > 1 ? SdoAbortCode.ValueNotAllowed
                    : controller.RequestString(i, request == 1, source).IsAccepted ? SdoAbortCode.None : SdoAbortCode.DeviceState;
            }
        }
    }
}
