using Bci.CanOpen;
using Bci.Gateway.Protocols.Serial;
using static Bci.Gateway.Protocols.Serial.BigEndian;

namespace Bci.Gateway.Protocols.Ascii;

/// <summary>
/// The replies to commands 0x42 and 0x44 as Pylontech laid them out, and others after it. They hold a flag, the pack's
/// address or the number of packs, and a block for each. A block has a list of cells, a list of sensors, and then the totals.
/// </summary>
internal static class PackBlocks
{
    public const byte Measurements = 0x42;
    public const byte Status = 0x44;

    /// <summary>The flag, and the address or the number of packs.</summary>
    public const int HeadBytes = 2;

    /// <summary>Current, voltage, remaining capacity, a count, full capacity and cycles.</summary>
    public const int TotalsBytes = 11;

    /// <summary>The states of the charge current, the voltage and the discharge current.</summary>
    public const int TotalStates = 3;

    /// <summary>The state bytes, folded into one word by <see cref="FoldStates"/>.</summary>
    public static readonly FlagField States = new("states", 0, DataType.Unsigned16);

    private const int MaxCells = 32;
    private const int MaxSensors = 16;
    private const byte Low = 1;
    private const byte High = 2;

    /// <summary>The user's own states begin here, and "other" is 0xF0.</summary>
    private const byte FirstOtherState = 0x80;

    /// <summary>Where the totals begin in a block of measurements. Null for anything else.</summary>
    public static int? TotalsIn(ReadOnlySpan<byte> block, int totalsBytes)
    {
        int sensors = After(block, 0, 2);
        int totals = After(block, sensors, 2);
        if (totals + totalsBytes > block.Length || block[0] > MaxCells || block[sensors] > MaxSensors)
        {
            return null;
        }

        // No state byte looks like a temperature. One is enough, since a broken sensor must not silence its pack.
        for (int at = sensors + 1; at < totals; at += 2)
        {
            if (Celsius(block, at) is > -80 and < 200)
            {
                return totals;
            }
        }

        return null;
    }

    /// <summary>Where the lists end in a block of states. Null for anything else.</summary>
    public static int? EndOfStatesIn(ReadOnlySpan<byte> block, int bytesAfter)
    {
        int sensors = After(block, 0, 1);
        int end = After(block, sensors, 1);
        bool fits = end + bytesAfter <= block.Length && block[0] <= MaxCells && block[sensors] is > 0 and <= MaxSensors;
        return fits && AreStates(block[1..sensors]) && AreStates(block[(sensors + 1)..end]) ? end : null;
    }

    public static void ReadCells(ReadOnlySpan<byte> block, List<double> volts)
    {
        volts.Clear();
        for (int cell = 0; cell < block[0]; cell++)
        {
            volts.Add(Word(block, 1 + (2 * cell)) / 1000.0);
        }
    }

    /// <summary>Two bytes for each sensor.</summary>
    public static ReadOnlySpan<byte> SensorsIn(ReadOnlySpan<byte> block)
    {
        int sensors = After(block, 0, 2);
        return block[(sensors + 1)..After(block, sensors, 2)];
    }

    /// <summary>
    /// Bits 0 and 1 are a low and a high cell, 2 and 3 a cold and a hot sensor, 4 and 5 a low and a high pack, 6 the charge
    /// current, 7 the discharge current, and 8 any other state of a cell or a sensor.
    /// </summary>
    /// <param name="block">Of states.</param>
    /// <param name="totals">Its <see cref="TotalStates"/>, or none.</param>
    public static uint FoldStates(ReadOnlySpan<byte> block, ReadOnlySpan<byte> totals)
    {
        int sensors = After(block, 0, 1);
        ReadOnlySpan<byte> ofCells = block[1..sensors];
        ReadOnlySpan<byte> ofSensors = block[(sensors + 1)..After(block, sensors, 1)];
        ReadOnlySpan<bool> bits =
        [
            ofCells.Contains(Low),
            ofCells.Contains(High),
            ofSensors.Contains(Low),
            ofSensors.Contains(High),
            totals is [_, Low, _],
            totals is [_, High, _],
            totals is [not 0, _, _],
            totals is [_, _, not 0],
            ofCells.ContainsAnyExceptInRange(byte.MinValue, High) || ofSensors.ContainsAnyExceptInRange(byte.MinValue, High),
        ];
        uint word = 0;
        for (int bit = 0; bit < bits.Length; bit++)
        {
            word |= bits[bit] ? 1u << bit : 0;
        }

        return word;
    }

    private static bool AreStates(ReadOnlySpan<byte> states) =>
        !states.ContainsAnyInRange((byte)(High + 1), (byte)(FirstOtherState - 1));
}
