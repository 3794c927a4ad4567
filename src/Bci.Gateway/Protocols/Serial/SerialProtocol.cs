using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Gateway.Profiles;
using Bci.Gateway.Toml;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols.Serial;

/// <summary>Packs on a serial line, each of which answers when it is asked.</summary>
internal abstract class SerialProtocol : BatteryProtocol
{
    /// <summary>How long a master pack is taken to spend on each question.</summary>
    private const double OverheardQuestionSeconds = 0.22;

    public override bool HasOwnSwitches => true;

    public override bool HasPlaces => false;

    public override bool MayListenInBank => true;

    public override IdRange PossibleIds => new(0, 15);

    /// <summary>The time that another master may spend beside the bank's packs, in two of its rounds.</summary>
    protected virtual double OverheardSecondsToSpare => 4;

    /// <summary>
    /// Every command that is ever sent while supervising. The first one is what a scan asks. Those that write need no
    /// password, so they are not even named.
    /// </summary>
    public abstract Topic[] TopicsOf(BatteryProfile profile);

    public abstract LineTiming TimingOf(BatteryProfile profile, int baud);

    public abstract SerialCodec NewCodec(BatteryProfile profile);

    public abstract PackDriver NewDriver(int address, DriverContext context, TimeSpan now);

    /// <summary>For a report.</summary>
    public virtual string Describe(int command) => $"command 0x{command:X2}";

    public IdRange AskedAddresses(BatteryProfile profile) =>
        profile.BatteryIds is var ids && ids.First == MasterAddress && ids.Count > 1 ? ids with { First = ids.First + 1 } : ids;

    public override ProfileFields ReadFields(TomlReader toml, PlaceReader places)
    {
        ProfileFields fields = ReadOwnFields(toml, places);
        var registers = new Dictionary<Quantity, FlagRegister>(fields.Registers);
        Quantity free = FlagRegister.Quantities.First(word => word >= Quantity.FurtherFlags && !registers.ContainsKey(word));
        registers[free] = SanityCheck.Flags;
        return fields with { Registers = registers };
    }

    public override PollingRound RoundOf(BatteryProfile profile, int bitsPerSecond, bool listens = false)
    {
        int questions = TopicsOf(profile).Count(topic => topic.TakesTimeEachRound);
        double secondsEach = TimingOf(profile, bitsPerSecond).SecondsForEachPack(questions);
        if (!listens)
        {
            return new(secondsEach, SettingTable.UsualSecondsToSpare);
        }

        // A listener cannot ask again, so one lost answer costs a whole round. A master pack also asks for the limits.
        double overheardEach = Math.Max(secondsEach, Math.Max(questions, 2) * OverheardQuestionSeconds);
        return new(2 * overheardEach, OverheardSecondsToSpare);
    }

    public override double MinMissingAfterSeconds(Settings settings, int batteryCount, int bitsPerSecond) =>
        Math.Min(SettingTable.MissingAfter.Max, Math.Round(SettingTable.SecondsForRound(settings), 1));

    public override BatteryBus Open(DriverContext context) => new SerialBus(this, context);

    public override BatteryBus Listen(DriverContext context) => new SerialListener(this, context);

    public override IEnumerable<TimedFrame> WithoutSerialNumbers(BatteryProfile profile, IEnumerable<TimedFrame> capture)
    {
        var kept = new FrameQueue();
        var filter = new HarmlessMessages(NewCodec(profile), kept);
        foreach (TimedFrame bytes in capture)
        {
            filter.Send(bytes.Frame);
            while (kept.TryDequeue(out CanFrame frame))
            {
                yield return bytes with { Frame = frame };
            }
        }
    }

    protected virtual ProfileFields ReadOwnFields(TomlReader toml, PlaceReader places) =>
        FlagsReader.OfMessages(toml, places).Read(last: Quantity.ChargeStatus);

    private sealed class FrameQueue : Queue<CanFrame>, IFrameSink
    {
        public void Send(in CanFrame frame) => Enqueue(frame);
    }
}
