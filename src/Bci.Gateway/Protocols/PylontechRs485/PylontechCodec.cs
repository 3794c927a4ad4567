using Bci.CanOpen.Frames;
using Bci.Gateway.Protocols.Ascii;
using Bci.Gateway.Protocols.Serial;

namespace Bci.Gateway.Protocols.PylontechRs485;

internal sealed class PylontechCodec() : BlockCodec(version: 0x20)
{
    public const byte Name = 0x51;
    public const byte Limits = 0x92;
    public const int StatusBytes = 5;

    /// <summary>The high half of an address is the number of its group.</summary>
    private const int GroupMask = 0xF0;
    private const int FirstAddress = 2;
    private const int LimitsBytes = 10;
    private const int NameBytes = 32;

    /// <summary>Two capacities of 24 bits follow the totals where their count is this.</summary>
    private const int CountOfLongForm = 4;
    private const int LongCapacitiesBytes = 6;

    protected override ReadOnlySpan<byte> KnownCommands => [PackBlocks.Measurements, PackBlocks.Status, Limits];

    public static bool HasLongCapacities(ReadOnlySpan<byte> totals) => totals[6] == CountOfLongForm;

    protected override void Send(IFrameSink wire, Question question) =>
        Send(wire, question, question.Command == Name ? [] : [(byte)question.Address]);

    protected override bool IsBlock(int command, ReadOnlySpan<byte> block) =>
        command == PackBlocks.Measurements
            ? LengthOfMeasurements(block) is > 0 and var length && length <= block.Length
            : PackBlocks.EndOfStatesIn(block, PackBlocks.TotalStates + StatusBytes) is not null;

    /// <summary>Modules of both forms occur in one reply.</summary>
    protected override int LengthOfFirst(int command, ReadOnlySpan<byte> blocks, int count) =>
        command == PackBlocks.Measurements ? LengthOfMeasurements(blocks) : base.LengthOfFirst(command, blocks, count);

    protected override int FirstOfAll(int frameAddress) => frameAddress;

    protected override int AddressOfOne(int frameAddress, int number) =>
        number < FirstAddress ? frameAddress : (frameAddress & GroupMask) | (number & ~GroupMask);

    protected override Shape ReadOtherReply(int address, ReadOnlySpan<byte> data, ILineReader reader)
    {
        int? asked = Asked?.Address == address ? Asked.Value.Command : null;
        bool explainsItself = asked is null && data.Length == LimitsBytes && data[0] == address;
        bool isLimits = explainsItself || (asked == Limits && data.Length is >= LimitsBytes and < 2 * LimitsBytes);
        bool isName = asked == Name && data.Length == NameBytes;
        if (!isLimits && !isName)
        {
            return Shape.Unknown;
        }

        reader.OnAnswer(isLimits ? new(AddressOfOne(address, data[0]), Limits) : new(address, Name), data);
        return Shape.Harmless;
    }

    private static int LengthOfMeasurements(ReadOnlySpan<byte> blocks) =>
        PackBlocks.TotalsIn(blocks, PackBlocks.TotalsBytes) is { } totals
            ? totals + PackBlocks.TotalsBytes + (HasLongCapacities(blocks[totals..]) ? LongCapacitiesBytes : 0)
            : 0;
}
