using System.Buffers.Binary;

namespace Bci.Gateway.Wires;

/// <summary>The two bytes that end a message of Modbus RTU.</summary>
internal static class ModbusCrc
{
    public static ushort Of(ReadOnlySpan<byte> bytes)
    {
        int crc = 0xFFFF;
        for (int bit = 0; bit < 8 * bytes.Length; bit++)
        {
            crc = (crc >> 1) ^ (((crc ^ (bytes[bit / 8] >> (bit % 8))) & 1) * 0xA001);
        }

        return (ushort)crc;
    }

    public static bool IsRight(ReadOnlySpan<byte> message) => Of(message) == 0;

    /// <summary>Fills in the last two bytes.</summary>
    public static void Seal(Span<byte> message) => BinaryPrimitives.WriteUInt16LittleEndian(message[^2..], Of(message[..^2]));
}
