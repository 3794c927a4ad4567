using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Modbus;

namespace Bci.Gateway.Protocols.ModbusRtu;

/// <summary>One request for a run of registers or of coils.</summary>
internal readonly record struct ModbusRead(int Function, int First, int Count)
{
    public const int MaxRegisters = 125;
    public const int MaxCoils = 2000;

    private const int CountMask = 0xFFF;

    /// <summary>As one number, for a question.</summary>
    public int Command => (Function << 28) | (Count << 16) | First;

    public int DataBytes => IsOfCoils ? (Count + 7) / 8 : 2 * Count;

    /// <summary>Masters do ask for more coils than a reply can hold.</summary>
    public bool IsPossible => Function is >= 1 and <= 4 && Count >= 1 && Count <= (IsOfCoils ? CountMask : MaxRegisters);

    private bool IsOfCoils => Function < ModbusLine.ReadHolding;

    public static ModbusRead Of(int command) => new(command >> 28, command & 0xFFFF, (command >> 16) & CountMask);

    /// <summary>The least that holds a value, or so many of them in a row.</summary>
    public static ModbusRead Of(ProfileObject source, int count = 1)
    {
        var one = new ModbusRead(source.Address.Sub, source.Address.Index, 1);
        return one with { Count = count * (one.IsOfCoils ? source.Bits : source.Bits / 16) };
    }

    public bool Holds(ModbusRead part) =>
        part.Function == Function && part.First >= First && part.First + part.Count <= First + Count;

    /// <summary>A value that this read holds.</summary>
    /// <param name="source">Where it is.</param>
    /// <param name="data">Of the reply.</param>
    /// <param name="position">In a row of such values.</param>
    public double? Decode(ProfileObject source, ReadOnlySpan<byte> data, int position = 0)
    {
        int offset = source.Address.Index - First;
        if (IsOfCoils)
        {
            ReadOnlySpan<byte> rest = data[(offset / 8)..];
            return source.Decode(LittleEndian.Read(rest[..Math.Min(rest.Length, sizeof(ulong))]) >> (offset % 8));
        }

        uint registers = 0;
        foreach (byte next in data.Slice((2 * offset) + (position * source.Type.SizeBytes), source.Type.SizeBytes))
        {
            registers = (registers << 8) | next;
        }

        return ModbusDriver.Decode(source, registers);
    }

    public override string ToString() => $"{(IsOfCoils ? "coils" : "registers")} 0x{First:X4} to 0x{First + Count - 1:X4}";
}
