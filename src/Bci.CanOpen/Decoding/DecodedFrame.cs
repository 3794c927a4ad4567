using System.Globalization;

namespace Bci.CanOpen;

/// <summary>What a frame means.</summary>
/// <param name="Service">Such as "sdo" or "tpdo1".</param>
/// <param name="NodeId">The node that it is from or for.</param>
/// <param name="Text">The rest, in words.</param>
/// <param name="Values">The objects whose values it carries, or completes.</param>
internal sealed record DecodedFrame(string Service, int? NodeId, string Text, params IReadOnlyList<NamedValue> Values);

/// <summary>An object's bytes, with its description where that is known.</summary>
internal sealed record NamedValue(ObjectAddress Address, EdsEntry? Description, byte[] Bytes)
{
    /// <summary>As <see cref="EdsEntry"/> gives values. With no type that fits, a few bytes are an unsigned number, and printable ones are text.</summary>
    public object Value => HasType ? Description!.Type.Decode(Bytes)
        : Bytes.Length > 4 && Bytes.AsSpan().TrimEnd((byte)0) is [_, _, ..] text && !text.ContainsAnyExceptInRange((byte)' ', (byte)'~') ? DataType.VisibleString.Decode(Bytes)
        : Bytes.Length is > 0 and <= 4 ? (long)LittleEndian.Read(Bytes)
        : Bytes;

    /// <summary>Many devices answer with four bytes whatever the object's size.</summary>
    public bool HasType => Description?.Type.SizeBytes is { } size && (size == 0 || size == Bytes.Length || (size < 4 && Bytes.Length == 4));

    public static string Label(ObjectAddress address, EdsEntry? description) => description is null ? $"{address}" : $"{address} {description.FullName}";

    public static string Format(object? value) => value switch
    {
        byte[] bytes => Convert.ToHexString(bytes),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    public override string ToString() => $"{Label(Address, Description)} = {(Value is string text ? $"\"{text}\"" : Format(Value))}";
}
