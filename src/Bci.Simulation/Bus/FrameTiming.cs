using Bci.CanOpen;

namespace Bci.Simulation.Bus;

/// <summary>The exact length of a classic CAN frame on the wire.</summary>
internal struct FrameTiming
{
    // CRC delimiter, acknowledge slot and delimiter, end of frame and the gap after it. None of these is stuffed.
    private const int TrailerBits = 1 + 2 + 7 + 3;
    private const int CrcPolynomial = 0x4599;

    private int _bits;
    private int _crc;
    private int _run;
    private uint _last;

    public static int BitsOf(in CanFrame frame)
    {
        var timing = new FrameTiming { _last = 1 };
        uint remote = frame.IsRemote ? 1u : 0;
        timing.Add(0, 1);
        if (frame.IsExtended)
        {
            timing.Add(((frame.Id >> 18) << 2) | 0b11, 13);
            timing.Add(frame.Id, 18);
        }
        else
        {
            timing.Add(frame.Id, 11);
        }

        timing.Add((remote << 6) | (uint)frame.Length, 7);
        for (int i = 0; i < frame.Length && !frame.IsRemote; i++)
        {
            timing.Add(frame[i], 8);
        }

        timing.Add((uint)timing._crc, 15);
        return timing._bits + TrailerBits;
    }

    private void Add(uint value, int count)
    {
        while (--count >= 0)
        {
            uint bit = (value >> count) & 1;
            _crc = ((_crc << 1) ^ (CrcPolynomial * (int)(bit ^ ((uint)_crc >> 14)))) & 0x7FFF;

            // Without a branch, which the bits would make unpredictable.
            _run = 1 + (_run * (int)(1 ^ bit ^ _last));

            // After five equal bits comes an opposite one, which starts a new run.
            int stuffed = (_run + 3) >> 3;
            _run -= 4 * stuffed;
            _last = bit ^ (uint)stuffed;
            _bits += 1 + stuffed;
        }
    }
}
