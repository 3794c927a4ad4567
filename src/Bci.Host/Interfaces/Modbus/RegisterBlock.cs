using System.Buffers.Binary;
using System.Text;

namespace Bci.Host.Interfaces.Modbus;

/// <summary>A run of registers, as they go on the wire.</summary>
/// <param name="first">The address of the first.</param>
/// <param name="end">The address after the last.</param>
internal sealed class RegisterBlock(int first, int end)
{
    private readonly byte[] _bytes = new byte[2 * (end - first)];

    public int End => end;

    public void Put(int register, int size, long value)
    {
        if (size == 2)
        {
            BinaryPrimitives.WriteUInt32BigEndian(From(register), (uint)value);
        }
        else
        {
            BinaryPrimitives.WriteUInt16BigEndian(From(register), (ushort)value);
        }
    }

    public void Put(int register, string? text) => Encoding.UTF8.GetBytes(text ?? "", From(register));

    public byte[] Read(int register, int count) => From(register)[..(2 * count)].ToArray();

    private Span<byte> From(int register) => _bytes.AsSpan(2 * (register - first));
}
