using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Nmt;
using Bci.CanOpen.Pdos;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>Maps a battery's transmit PDOs where it lets us, and uses whatever it then says that they hold.</summary>
internal sealed class PdoSetUp(int nodeId, DriverContext context) : SdoScript(nodeId, Priority.SetUp)
{
    private const int PredefinedPdos = PdoLayout.PredefinedPdos;
    private const uint NoRemoteRequests = 0x4000_0000;

    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(30);

    private readonly PdoLayout?[] _layouts = new PdoLayout?[PredefinedPdos];

    public bool IsInUse { get; private set; }

    public TimeSpan StartedNodeAt { get; private set; }

    public PdoLayout? LayoutOf(in CanFrame frame) => CobId.TransmitPdoSlot(frame) is { } slot ? _layouts[slot] : null;

    public PdoLayout? LayoutAt(int slot) => _layouts[slot];

    public void Restart(TimeSpan notBefore)
    {
        Stop(notBefore);
        Timeout = Deadline.Latest(Timeout, context.AnswerTimeout);
        Run(SetUpAndStart(notBefore), notBefore);
    }

    public void Stop(TimeSpan now)
    {
        Array.Clear(_layouts);
        IsInUse = false;
        Run(null, now);
    }

    private IEnumerable<Transfer> SetUpAndStart(TimeSpan notBefore)
    {
        var layouts = new PdoLayout?[PredefinedPdos];
        bool isComplete = true;
        foreach (Transfer transfer in SetUp(layouts))
        {
            yield return transfer with { NotBefore = notBefore };
            if (!WasAnswered)
            {
                isComplete = false;
                break;
            }
        }

        StartedNodeAt = Now;
        context.Bus.Send(NmtFrame.Command(NmtCommand.Start, NodeId));
        if (isComplete)
        {
            layouts.CopyTo(_layouts, 0);
            IsInUse = layouts.Any(layout => layout is not null);
        }
        else
        {
            Restart(Now + RetryAfter);
        }
    }

    private IEnumerable<Transfer> SetUp(PdoLayout?[] layouts)
    {
        List<ProfileObject> wanted = [.. context.Profile.Objects.Where(source => source.BelongsInPdo)];
        for (int slot = 0; slot < PredefinedPdos; slot++)
        {
            int communication = Pdo.FirstTransmitIndex + slot;
            yield return Read(communication, 1);
            if (!Succeeded)
            {
                yield break;
            }

            // Some devices take a new mapping only on their way to operational.
            if (slot == 0)
            {
                context.Bus.Send(NmtFrame.Command(NmtCommand.EnterPreOperational, NodeId));
            }

            // A PDO that we cannot use stays off: at the profile's 200 ms, a hundred batteries would fill the bus.
            ulong cobId = Value;
            yield return Write(communication, 1, cobId | CobId.Invalid, 4);
            List<PdoMapping> mapped = [];
            if (wanted.Count == 0)
            {
                continue;
            }

            IEnumerable<Transfer> mapping = Succeeded ? Map(communication, wanted) : [];
            foreach (Transfer transfer in mapping.Concat(ReadMapping(communication, mapped)))
            {
                yield return transfer;
            }

            PdoLayout? layout = PdoLayout.Of(mapped, context.Profile);
            if (layout is null || !layout.Fields.Any(field => wanted.Contains(field.Source)))
            {
                continue;
            }

            uint predefined = (uint)(CobId.FirstTransmitPdo + (slot * 0x100) + NodeId);
            foreach (Transfer transfer in Enable(communication, predefined | (cobId & NoRemoteRequests)))
            {
                yield return transfer;
            }

            if (Succeeded && (Value & ~NoRemoteRequests) == predefined)
            {
                layouts[slot] = layout;
                wanted.RemoveAll(source => layout.Fields.Any(field => field.Source == source));
            }
        }
    }

    private IEnumerable<Transfer> Map(int communication, List<ProfileObject> wanted)
    {
        int index = communication + Pdo.MappingOffset;
        yield return Write(index, 0, 0, 1);
        if (!Succeeded)
        {
            yield break;
        }

        int count = 0;
        int bits = 0;
        foreach (ProfileObject source in wanted.Where(source => bits + source.Bits <= 64))
        {
            yield return Write(index, count + 1, new PdoMapping(source.Address, source.Bits).Raw, 4);
            if (Succeeded)
            {
                count++;
                bits += source.Bits;
            }
        }

        yield return Write(index, 0, (uint)count, 1);
    }

    /// <summary>Leaves <paramref name="mapped"/> empty unless the whole mapping could be read.</summary>
    private IEnumerable<Transfer> ReadMapping(int communication, List<PdoMapping> mapped)
    {
        yield return Read(communication + Pdo.MappingOffset);
        int count = Succeeded ? Math.Min((int)(byte)Value, 64) : 0;
        for (int sub = 1; sub <= count; sub++)
        {
            yield return Read(communication + Pdo.MappingOffset, sub);
            if (!Succeeded)
            {
                mapped.Clear();
                yield break;
            }

            mapped.Add(PdoMapping.FromRaw(Value));
        }
    }

    /// <summary>
    /// Ends by reading the COB-ID back. A refused timer does no harm, since polling covers for a PDO that stays away.
    /// </summary>
    private IEnumerable<Transfer> Enable(int communication, ulong cobId)
    {
        yield return Write(communication, 2, Pdo.FirstEventType, 1);
        if (!Succeeded)
        {
            yield return Write(communication, 2, Pdo.FirstEventType + 1, 1);
        }

        yield return Write(communication, 3, (ulong)(context.PdoInhibitTime.TotalMilliseconds * 10), 2);
        yield return Write(communication, 5, (ulong)context.PollPeriod.TotalMilliseconds, 2);
        yield return Write(communication, 1, cobId, 4);
        yield return Read(communication, 1);
    }
}
