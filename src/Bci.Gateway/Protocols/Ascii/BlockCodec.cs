using Bci.Gateway.Protocols.Serial;

namespace Bci.Gateway.Protocols.Ascii;

/// <summary>For makes whose replies are <see cref="PackBlocks"/>. One for several packs becomes an answer for each.</summary>
internal abstract class BlockCodec(int version) : AsciiCodec(version)
{
    /// <summary>Measurements come first, since those of dead cells look like states.</summary>
    private static ReadOnlySpan<byte> Commands => [PackBlocks.Measurements, PackBlocks.Status];

    protected override Shape ReadReply(int address, ReadOnlySpan<byte> data, ILineReader reader)
    {
        if (data.Length <= PackBlocks.HeadBytes)
        {
            return Shape.Unknown;
        }

        ReadOnlySpan<byte> blocks = data[PackBlocks.HeadBytes..];
        int number = data[1];
        foreach (byte command in Commands)
        {
            if (number > 1 && Split(command, blocks, number, FirstOfAll(address), reader: null))
            {
                Split(command, blocks, number, FirstOfAll(address), reader);
                return Shape.Harmless;
            }
        }

        foreach (byte command in Commands)
        {
            if (IsBlock(command, blocks))
            {
                reader.OnAnswer(new Question(AddressOfOne(address, number), command), blocks);
                return Shape.Harmless;
            }
        }

        return ReadOtherReply(address, data, reader);
    }

    protected abstract bool IsBlock(int command, ReadOnlySpan<byte> block);

    /// <summary>Of the first block, in a reply that has so many left. They are alike, unless a make knows better.</summary>
    protected virtual int LengthOfFirst(int command, ReadOnlySpan<byte> blocks, int count) =>
        blocks.Length % count == 0 ? blocks.Length / count : 0;

    /// <summary>The address of the first pack, in a reply for all of them.</summary>
    protected abstract int FirstOfAll(int frameAddress);

    /// <param name="frameAddress">As the frame has it.</param>
    /// <param name="number">The byte before the block.</param>
    protected abstract int AddressOfOne(int frameAddress, int number);

    protected abstract Shape ReadOtherReply(int address, ReadOnlySpan<byte> data, ILineReader reader);

    /// <summary>Whether these are so many blocks. Without a reader it only checks.</summary>
    private bool Split(int command, ReadOnlySpan<byte> blocks, int count, int firstAddress, ILineReader? reader)
    {
        for (int pack = 0; pack < count; pack++)
        {
            int length = LengthOfFirst(command, blocks, count - pack);
            if (length > blocks.Length || !IsBlock(command, blocks[..length]))
            {
                return false;
            }

            reader?.OnAnswer(new Question(firstAddress + pack, command), blocks[..length]);
            blocks = blocks[length..];
        }

        return true;
    }
}
