using Bci.CanOpen.Frames;
using Bci.Gateway.Protocols.Ascii;
using Bci.Gateway.Protocols.Serial;
using static Bci.Gateway.Protocols.Serial.BigEndian;

namespace Bci.Gateway.Protocols.Pace;

internal sealed class PaceCodec() : BlockCodec(version: 0x25)
{
    public const byte Version = 0xC1;
    public const byte PackHigh = 0xD5;
    public const byte PackLow = 0xD7;
    public const byte ChargeCurrent = 0xD9;
    public const byte DischargeCurrent = 0xDB;

    /// <summary>The usual ones, and the design capacity.</summary>
    public const int TotalsBytes = PackBlocks.TotalsBytes + 2;

    public const int FlagBytes = 9;
    public const int VersionBytes = 20;

    protected override ReadOnlySpan<byte> KnownCommands => [PackBlocks.Measurements, PackBlocks.Status];

    protected override void Send(IFrameSink wire, Question question) =>
        Send(wire, question, question.Command is PackBlocks.Measurements or PackBlocks.Status ? [(byte)question.Address] : []);

    protected override bool IsBlock(int command, ReadOnlySpan<byte> block) =>
        command == PackBlocks.Measurements
            ? PackBlocks.TotalsIn(block, TotalsBytes) is not null
            : PackBlocks.EndOfStatesIn(block, PackBlocks.TotalStates + FlagBytes) is not null;

    protected override int FirstOfAll(int frameAddress) => 1;

    /// <summary>On RS232 pack 1 answers for all, under its own address.</summary>
    protected override int AddressOfOne(int frameAddress, int number) => number;

    protected override Shape ReadOtherReply(int address, ReadOnlySpan<byte> data, ILineReader reader)
    {
        // A pack may answer as 1 when it is asked as 0. For the others, pack 1's thresholds must not pass for their own.
        bool isFromAsked = Asked?.Address == address || (Asked?.Address <= 1 && address <= 1);
        if (!isFromAsked || !Answers(Asked!.Value.Command, data))
        {
            return Shape.Unknown;
        }

        reader.OnAnswer(Asked.Value, data);
        return Shape.Harmless;
    }

    /// <summary>Thresholds have one of two lengths, so a late one is told from its neighbour by its numbers.</summary>
    private static bool Answers(int command, ReadOnlySpan<byte> data) =>
        (command, data.Length) switch
        {
            (Version, >= VersionBytes) => !data[..VersionBytes].ContainsAnyInRange((byte)1, (byte)0x1F),
            (PackHigh, >= 8 and < VersionBytes) => Word(data, 5) < Word(data, 3),
            (PackLow, >= 8 and < VersionBytes) => Word(data, 5) > Word(data, 3),
            (ChargeCurrent, 6 or 7) => SignedWord(data, 3) >= 0,
            (DischargeCurrent, 6 or 7) => SignedWord(data, 3) < 0,
            _ => false,
        };
}
