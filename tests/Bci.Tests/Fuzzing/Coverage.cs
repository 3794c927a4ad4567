using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SharpFuzz.Common;

namespace Bci.Tests.Fuzzing;

/// <summary>Reads the counters that SharpFuzz has put on every branch of the product. One fuzzer may run at a time.</summary>
internal sealed unsafe class Coverage
{
    private const int MapBytes = 1 << 16;

    // For each edge, a bit for each power of two of how often one input has passed it.
    private readonly byte[] _seen = new byte[MapBytes];

    public Coverage() => Hits.Clear();

    public int Edges => _seen.Count(bits => bits != 0);

    private static Span<byte> Hits => new(Trace.SharedMem, MapBytes);

    /// <summary>Instrumented code writes to the map from its first instruction on.</summary>
    [ModuleInitializer]
    public static void AllocateMap() => Trace.SharedMem = (byte*)NativeMemory.AllocZeroed(MapBytes);

    /// <summary>Whether what has run since the last call has done anything new.</summary>
    public bool HasGrown()
    {
        Span<byte> hits = Hits;
        bool hasGrown = false;
        for (int edge = 0; hits[edge..].IndexOfAnyExcept((byte)0) is >= 0 and var skipped;)
        {
            edge += skipped;
            byte bit = (byte)(1 << BitOperations.Log2(hits[edge]));
            hasGrown |= (_seen[edge] & bit) == 0;
            _seen[edge] |= bit;
            hits[edge] = 0;
        }

        Trace.PrevLocation = 0;
        return hasGrown;
    }
}
