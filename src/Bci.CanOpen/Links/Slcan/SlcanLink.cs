using Bci.CanOpen.Frames;
using Bci.CanOpen.Links.Serial;

namespace Bci.CanOpen.Links.Slcan;

/// <summary>A serial CAN adapter that speaks the Lawicel protocol.</summary>
/// <remarks>
/// Some never answer a command, and some close their channel after a bus error without a word. So the channel is opened
/// again whenever it is silent. The port stays open meanwhile, since opening that restarts some adapters.
/// </remarks>
internal sealed unsafe class SlcanLink : TextLink
{
    /// <summary>In the order of the commands S0 to S8.</summary>
    public static readonly int[] BitRates = [10_000, 20_000, 50_000, 100_000, 125_000, 250_000, 500_000, 800_000, 1_000_000];

    private const byte Refusal = (byte)'\a';

    /// <summary>The empty line, the C of a closed channel, and V may each be refused by a sound adapter.</summary>
    private const int RefusalsOfOpening = 3;
    private const int MaxRefusalsInARow = 3;

    private static readonly TimeSpan MaxStartUp = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(500);

    /// <summary>Longer than a heartbeat's period, and shorter than the time after which a battery is missing.</summary>
    private static readonly TimeSpan MaxSilence = TimeSpan.FromSeconds(1.8);

    private readonly byte[] _openCommands;
    private readonly BusCounters _counters;
    private TimeSpan _silentSince;
    private TimeSpan _refusedAt;
    private int _excusedRefusals;
    private int _refusalsInARow;

    private SlcanLink(int descriptor, SlcanAddress address, BusCounters counters, bool onlyListens)
        : base(descriptor, address.Path, counters)
    {
        byte rate = (byte)('0' + Array.IndexOf(BitRates, address.BitsPerSecond));
        _openCommands = [.. "\rC\rS"u8, rate, .. onlyListens ? "\rL\r"u8 : "\rO\r"u8];
        _counters = counters;
    }

    public override bool RefusesFrames => _refusalsInARow >= MaxRefusalsInARow;

    /// <summary>BEL is an adapter's "no", and comes without a CR.</summary>
    protected override ReadOnlySpan<byte> Terminators => "\r\n\a"u8;

    public static SlcanLink Open(SlcanAddress address, BusCounters counters, bool onlyListens = false)
    {
        var link = new SlcanLink(SerialPort.Open(address.Path, baud: 115_200), address, counters, onlyListens);
        if (!link.TryAwaitAdapter())
        {
            IOException failure = Libc.Failure($"Cannot use {address.Path} as a serial port");
            link.Dispose();
            throw failure;
        }

        return link;
    }

    public override void Tend(TimeSpan now)
    {
        // One that does not confirm frames shows its recovery only by no longer refusing them.
        if (now - _refusedAt >= 2 * MaxSilence)
        {
            _refusalsInARow = 0;
        }

        if (now - _silentSince >= (RefusesFrames ? RetryInterval : MaxSilence) && Flush())
        {
            OpenChannel(now);
        }
    }

    public override void Dispose()
    {
        Command("C\r"u8);
        SerialPort.Close(Descriptor);
    }

    protected override Parsed Parse(ReadOnlySpan<byte> message, byte terminator, out CanFrame frame)
    {
        Parsed parsed = SlcanText.Parse(message, out frame);
        if (terminator == Refusal)
        {
            CountRefusal();
        }
        else if (parsed == Parsed.Frame || message is [(byte)'z' or (byte)'Z'])
        {
            _silentSince = MonotonicClock.Now;
            _excusedRefusals = 0;
            _refusalsInARow = 0;
        }

        return parsed;
    }

    protected override int Format(in CanFrame frame, Span<byte> text) => SlcanText.Format(frame, text);

    /// <summary>An adapter may be deaf while it starts. Nearly all answer V, and one that does not is taken on trust.</summary>
    private bool TryAwaitAdapter()
    {
        TimeSpan deadline = MonotonicClock.Now + MaxStartUp;
        while (OpenChannel(MonotonicClock.Now))
        {
            if (MonotonicClock.Now >= deadline || (Command("V\r"u8) && Libc.AwaitInput(Descriptor, RetryInterval)))
            {
                return true;
            }
        }

        return false;
    }

    private bool OpenChannel(TimeSpan now)
    {
        _silentSince = now;
        _excusedRefusals = RefusalsOfOpening;
        return Command(_openCommands);
    }

    private void CountRefusal()
    {
        if (_excusedRefusals > 0)
        {
            _excusedRefusals--;
            return;
        }

        _counters.Refused++;
        _refusalsInARow = Math.Min(_refusalsInARow + 1, MaxRefusalsInARow);
        _refusedAt = MonotonicClock.Now;
    }

    private bool Command(ReadOnlySpan<byte> text)
    {
        fixed (byte* start = text)
        {
            return Libc.Write(Descriptor, start, text.Length) == text.Length;
        }
    }
}
