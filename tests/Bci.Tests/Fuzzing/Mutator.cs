using System.Text;

namespace Bci.Tests.Fuzzing;

/// <summary>Makes inputs by damaging good ones, with pieces of each other and with values that tend to hurt.</summary>
internal sealed class Mutator(Random random, byte[][] samples)
{
    private const int MaxGrowthBytes = 4096;

    private static readonly byte[][] Tokens =
    [
        .. (
            "0 -1 FF FFFF FFFFFFFF 0x 2147483648 99999999999999999999999 1e999 NaN inf . "
            + "= [ ] { } # \" ' ( ) < > ~ $NODEID+ sub é")
            .Split(' ')
            .Select(Encoding.UTF8.GetBytes),
        [0],
        [0x20],
        [0x0A],
        [0x0D],
        [0x07],
        [0x7F],
        [0x80],
        [0xFF],
        [0xFF, 0xFF],
        [0xFF, 0xFE],
    ];

    private readonly List<byte[]> _kept = [];

    public int KeptCount => _kept.Count;

    /// <summary>Half of the further inputs are made from those that were kept.</summary>
    public void Keep(byte[] input)
    {
        if (input.Length <= MaxGrowthBytes + samples.Max(sample => sample.Length))
        {
            _kept.Add(input);
        }
    }

    public byte[] Next()
    {
        bool goesDeeper = _kept.Count > 0 && random.Next(2) == 0;
        List<byte> bytes = [.. goesDeeper ? _kept[random.Next(_kept.Count)] : Pick(samples)];
        for (int edits = 1 << random.Next(4); edits > 0; edits--)
        {
            int at = random.Next(bytes.Count + 1);
            int length = Math.Min(bytes.Count - at, 1 << random.Next(6));
            (int removed, byte[] inserted) = random.Next(7) switch
            {
                0 => (length, []),
                1 => (0, Pick(Tokens)),
                2 => (Math.Min(length, 2), Pick(Tokens)),
                3 => (Math.Min(length, 1), [(byte)random.Next(256)]),
                4 => (Math.Min(length, 1), [(byte)"0123456789ABCDEF"[random.Next(16)]]),
                5 => (0, [.. Enumerable.Repeat(bytes[at..(at + length)], 1 << random.Next(7)).SelectMany(piece => piece)]),
                _ => (
                    length,
                    Pick(samples) is var other ? other.Skip(random.Next(other.Length)).Take(1 << random.Next(7)).ToArray() : []),
            };
            bytes.RemoveRange(at, removed);
            bytes.InsertRange(at, inserted);
        }

        return [.. bytes];
    }

    private byte[] Pick(byte[][] from) => from[random.Next(from.Length)];
}
