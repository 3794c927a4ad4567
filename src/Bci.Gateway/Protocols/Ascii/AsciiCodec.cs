using Bci.CanOpen.Frames;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols.Ascii;

/// <summary>The framing that the '~' family shares. Its replies do not name their command, so they are known by shape.</summary>
internal abstract class AsciiCodec(int version) : SerialCodec
{
    /// <summary>The other refusals are of a question that arrived damaged, which is worth asking again.</summary>
    private const int UnknownCommand = 4;

    private readonly AsciiFrame _frame = new();

    /// <summary>What a reply turned out to be.</summary>
    protected enum Shape
    {
        Unknown,
        Harmless,
        SerialNumber,
    }

    /// <summary>The commands whose replies have a shape that is checked.</summary>
    protected abstract ReadOnlySpan<byte> KnownCommands { get; }

    public override int Take(byte next, ILineReader reader)
    {
        bool wasUnderWay = _frame.IsUnderWay;
        if (_frame.Take(next))
        {
            return Read(reader) ? _frame.Characters : 0;
        }

        bool isGlitch = next is byte.MinValue or byte.MaxValue or (byte)'\n';
        if (wasUnderWay ? next is (byte)'\r' or (byte)'~' : !_frame.IsUnderWay && !isGlitch)
        {
            reader.OnDamage();
        }

        return 0;
    }

    public override void NoteSilence(ILineReader reader)
    {
        // The next '~' or CR ends a frame that was cut.
    }

    /// <summary>A code that is a command is an adapter's echo, or another master.</summary>
    protected virtual bool IsReply(int code) => code < 0x10;

    /// <summary>Tells the reader of each answer in it.</summary>
    /// <param name="address">As the frame has it.</param>
    /// <param name="data">Its INFO.</param>
    /// <param name="reader">Who is told.</param>
    protected abstract Shape ReadReply(int address, ReadOnlySpan<byte> data, ILineReader reader);

    protected void Send(IFrameSink wire, Question question, ReadOnlySpan<byte> data) =>
        AsciiFrame.Send(wire, question.Address, question.Command, data, version);

    /// <summary>True if it may be logged.</summary>
    private bool Read(ILineReader reader)
    {
        if (!IsReply(_frame.Code))
        {
            Asked = new Question(_frame.Address, _frame.Code);
            reader.OnOtherMessage();
            return _frame.Data.Length <= 2;
        }

        if (_frame.Code == UnknownCommand)
        {
            reader.OnRefusal(_frame.Address);
            return _frame.Data.IsEmpty;
        }

        Shape shape = _frame.Code == 0 ? ReadReply(_frame.Address, _frame.Data, reader) : Shape.Unknown;
        if (shape != Shape.Unknown)
        {
            return shape == Shape.Harmless;
        }

        if (_frame.Code == 0 && Asked is { } asked && KnownCommands.Contains((byte)asked.Command))
        {
            reader.OnDamage();
        }
        else
        {
            reader.OnOtherMessage();
        }

        return _frame.Data.IsEmpty;
    }
}
