using System.Collections;
using System.Text.Json.Serialization.Metadata;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Scenarios;

/// <summary>A way into a report by the names of its JSON, such as bank.voltage_v or batteries.2.present.</summary>
/// <param name="Read">Gives the values. A list without a number gives those of all its entries.</param>
/// <param name="Leaf">The type of each.</param>
internal sealed record ReportPath(Func<object, IEnumerable<object?>> Read, Type Leaf)
{
    /// <summary>Null unless it leads to a single number, switch or text.</summary>
    public static ReportPath? Find(Type type, ReadOnlySpan<string> parts)
    {
        JsonTypeInfo info = InfoOf(type);
        if (info.Kind == JsonTypeInfoKind.Enumerable)
        {
            int? position = parts is [var first, ..] && int.TryParse(first, out int number) && number >= 1 ? number : null;
            return Find(info.ElementType!, parts[(position is null ? 0 : 1)..]) is { } each
                ? each with { Read = list => EntriesOf(list, position).SelectMany(each.Read) }
                : null;
        }

        if (parts.IsEmpty)
        {
            return info.Kind == JsonTypeInfoKind.None ? new(value => [value], info.Type) : null;
        }

        string name = parts[0];
        return info.Properties.FirstOrDefault(property => property.Name == name) is { } member
            && Find(member.PropertyType, parts[1..]) is { } rest
            ? rest with { Read = owner => member.Get!(owner) is { } value ? rest.Read(value) : [null] }
            : null;
    }

    /// <summary>Every path that there is, without the numbers.</summary>
    public static IEnumerable<string> All(Type type, string prefix = "")
    {
        JsonTypeInfo info = InfoOf(type);
        return info.Kind switch
        {
            JsonTypeInfoKind.Enumerable => All(info.ElementType!, prefix),
            JsonTypeInfoKind.Object => info.Properties.SelectMany(member => All(member.PropertyType, $"{prefix}{member.Name}.")),
            _ => [prefix.TrimEnd('.')],
        };
    }

    private static JsonTypeInfo InfoOf(Type type) => ReportJson.Default.GetTypeInfo(Nullable.GetUnderlyingType(type) ?? type)!;

    private static IEnumerable<object> EntriesOf(object list, int? position) =>
        ((IEnumerable)list).Cast<object>().Where((_, index) => position is null || position == index + 1);
}
