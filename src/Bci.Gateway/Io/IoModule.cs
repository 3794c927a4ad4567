namespace Bci.Gateway;

/// <summary>A CiA 401 I/O module, set up to drop its outputs when our heartbeat stops.</summary>
/// <remarks>
/// An output that the module has dropped must never be written high again: that would close main high without pre-charge.
/// So outputs are read back before they are written, and any doubt is a fault, after which the module starts from all zeros.
/// They are written by the profile's default PDO where there is one, since a module that has rebooted meanwhile ignores that.
/// </remarks>
internal sealed class IoModule : SdoScript
{
    /// <summary>Our heartbeat on a bus with modules. At the usual second, one lost frame would drop the contactors.</summary>
    public const int HeartbeatMs = 250;
    public const int DropOutputsAfterMs = 1400;

    private const int ErrorBehaviour = 0x1029;
    private const int StopOnError = 2;
    private const int MostIgnoredWrites = 30;
    private const int DigitalInputs = 0x6000;
    private const int DigitalOutputs = 0x6200;
    private const int OutputErrorMode = 0x6206;
    private const int OutputErrorValue = 0x6207;
    private const int AnalogueInputs = 0x6401;

    // Shorter than the module's own patience, so that we always know first.
    private static readonly TimeSpan TrustedFor = TimeSpan.FromMilliseconds(800);
    private static readonly TimeSpan StartingTime = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan RetryAfter = TimeSpan.FromMilliseconds(500);

    private readonly IFrameSink _bus;
    private readonly Action _changed;
    private readonly int _masterNodeId;
    private readonly Group[] _groups;
    private bool _hasFailed;
    private int _pdoBytes;
    private TimeSpan _startingUntil;
    private TimeSpan _readySince = Deadline.Never;

    public IoModule(int nodeId, IEnumerable<WiredLine> lines, int masterNodeId, IFrameSink bus, Action changed, TimeSpan now)
        : base(nodeId, Urgency.Outputs)
    {
        (_bus, _changed, _masterNodeId, _startingUntil) = (bus, changed, masterNodeId, now + StartingTime);

        // Short enough for one lost frame to stay within the tolerance of a contactor's feedback.
        (Timeout, Tries) = (TimeSpan.FromMilliseconds(50), 1);
        _groups = [.. lines.Select(line => AddressOf(line.Line.IsOutput, line.Line == Line.BusVoltage, ((ModuleLine)line.At).Channel)).Distinct().Select(address => new Group(address))];
        Run(Operate(now), now);
    }

    public bool IsStarting(TimeSpan now) => now < _startingUntil;

    public bool IsHealthy(TimeSpan now)
    {
        foreach (Group group in now >= _readySince ? _groups : [])
        {
            if (now - group.AskedAt > TrustedFor)
            {
                Fail(now);
            }
        }

        return now >= _readySince;
    }

    public bool IsSettled(TimeSpan now) => !IsHealthy(now) || Array.TrueForAll(_groups, group => !group.NeedsWrite);

    public double? Read(int channel, bool isAnalogue, TimeSpan now) =>
        !IsHealthy(now) ? null : isAnalogue ? (short)Find(false, true, channel).Value : (Find(false, false, channel).Value >> (channel % 8)) & 1;

    public bool IsConfirmedHigh(int output, TimeSpan now) => IsHealthy(now) && Find(true, false, output) is var group && (group.Value & group.Wanted & ~group.Unconfirmed & (1 << (output % 8))) != 0;

    public bool TrySet(int channel, bool level, TimeSpan now)
    {
        if (!IsHealthy(now))
        {
            return false;
        }

        Group group = Find(true, false, channel);
        group.Wanted = level ? group.Wanted | (1 << (channel % 8)) : group.Wanted & ~(1 << (channel % 8));
        group.DueAt = DueAt = now;
        return true;
    }

    /// <summary>Sends what has changed without awaiting an answer. The usual turn confirms it, or repeats it.</summary>
    public void FlushNow()
    {
        foreach (Group group in _groups)
        {
            if (group.NeedsWrite)
            {
                _bus.Send(CanFrame.Data(CobId.SdoRequest + NodeId, 8, SdoFrame.ExpeditedData(SdoFrame.DownloadRequest, group.Address, 1, group.Send())));
            }
        }
    }

    public void Receive(in CanFrame frame, TimeSpan now)
    {
        // A heartbeat from before our start command may still be on its way.
        bool hasLeftOperational = NmtFrame.StateIn(frame) is { } state && (state == NmtState.BootUp || (state != NmtState.Operational && now - RetryAfter > _readySince));
        if (now >= _readySince && (hasLeftOperational || Emergency.In(frame)?.Code is EmergencyCode.HeartbeatLost or 0x8140))
        {
            Fail(now);
        }
    }

    protected override ulong ValueToWrite(in Transfer transfer) =>
        transfer.Address.Index == DigitalOutputs ? Find(transfer.Address).Send() : transfer.Value;

    private static ObjectAddress AddressOf(bool isOutput, bool isAnalogue, int channel) =>
        isAnalogue ? ObjectAddress.At(AnalogueInputs, channel + 1) : ObjectAddress.At(isOutput ? DigitalOutputs : DigitalInputs, (channel / 8) + 1);

    private Group Find(bool isOutput, bool isAnalogue, int channel) => Find(AddressOf(isOutput, isAnalogue, channel));

    private Group Find(ObjectAddress address)
    {
        int i = 0;
        while (_groups[i].Address != address)
        {
            i++;
        }

        return _groups[i];
    }

    private void Fail(TimeSpan now)
    {
        (_readySince, _startingUntil) = (Deadline.Never, now);
        foreach (Group group in _groups)
        {
            group.Wanted = 0;
        }

        FlushNow();
        _hasFailed = true;
        Run(Operate(now), now);
        _changed();
    }

    private IEnumerable<Transfer> Operate(TimeSpan now)
    {
        for (bool isSetUp = false; !isSetUp; now = Now + RetryAfter)
        {
            foreach ((Transfer transfer, bool mayBeAbsent, Transfer? expected) in SetUp())
            {
                yield return transfer with { NotBefore = now };
                if (!WasAnswered)
                {
                    yield return transfer;
                }

                bool isAsWritten = expected is not { } written || (Value & LittleEndian.Mask(written.SizeBytes * 8)) == written.Value;
                if (!(isSetUp = (Succeeded && isAsWritten) || (mayBeAbsent && Result is SdoAbortCode.NoSuchObject or SdoAbortCode.NoSuchSubIndex)))
                {
                    break;
                }
            }
        }

        // After a failure it stays unhealthy for a moment, so that the supervisor cannot miss that the outputs were dropped.
        _readySince = _hasFailed ? Now + RetryAfter : Now;
        _startingUntil = Deadline.Earliest(_startingUntil, Now);
        _changed();
        while (true)
        {
            Group group = _groups[0];
            foreach (Group other in _groups)
            {
                group = other.DueAt < group.DueAt ? other : group;
            }

            yield return Read(group.Address.Index, group.Address.Sub, notBefore: group.DueAt);
            group.DueAt = Now + TimeSpan.FromMilliseconds(group.IsOutput ? 200 : 25);
            if (Succeeded && !Take(group))
            {
                Fail(Now);
                yield break;
            }

            if (group.NeedsWrite && Succeeded && group.Address.Sub <= _pdoBytes)
            {
                SendPdo();
            }
            else if (group.NeedsWrite && Succeeded)
            {
                yield return Write(group.Address.Index, group.Address.Sub, 0, 1);
                (group.Value, group.Unconfirmed) = Succeeded ? (group.Sent, 0) : (group.Value, group.Unconfirmed);
                if (WasAnswered && !Succeeded)
                {
                    Fail(Now);
                    yield break;
                }
            }

            group.DueAt = group.NeedsWrite && (Succeeded || !WasAnswered) ? Now : group.DueAt;
        }
    }

    private void SendPdo()
    {
        ulong payload = 0;
        foreach (Group group in _groups)
        {
            payload |= group.IsOutput && group.Address.Sub <= _pdoBytes ? (ulong)group.Send() << ((group.Address.Sub - 1) * 8) : 0;
        }

        _bus.Send(CanFrame.Data(CobId.FirstReceivePdo + NodeId, _pdoBytes, payload));
    }

    /// <summary>Whether the first receive PDO is as CiA 401 has it by default: on, unsynchronised, and the outputs in their order.</summary>
    private IEnumerable<Transfer> FindPdo()
    {
        const int Mapping = Pdo.FirstReceiveIndex + Pdo.MappingOffset;
        yield return Read(Pdo.FirstReceiveIndex, 1);
        bool isDefault = Succeeded && (Value & 0xBFFF_FFFF) == (uint)(CobId.FirstReceivePdo + NodeId);
        yield return Read(Pdo.FirstReceiveIndex, 2);
        isDefault &= Succeeded && (byte)Value >= Pdo.FirstEventType;
        yield return Read(Mapping);
        int count = Succeeded && (byte)Value <= 8 ? (byte)Value : 0;
        for (int sub = 1; sub <= count; sub++)
        {
            yield return Read(Mapping, sub);
            isDefault &= Succeeded && Value == new PdoMapping(ObjectAddress.At(DigitalOutputs, sub), 8).Raw;
        }

        _pdoBytes = isDefault ? count : 0;
    }

    /// <summary>What makes the module safe without us. CiA 401 makes zero the error value of one that has no objects to say otherwise.</summary>
    private IEnumerable<SetUpStep> Precautions()
    {
        foreach (int sub in _groups.Where(group => group.IsOutput).Select(group => group.Address.Sub))
        {
            yield return new(Write(DigitalOutputs, sub, 0, 1));
            yield return new(Write(OutputErrorValue, sub, 0, 1), MayBeAbsent: true);
            yield return new(Write(OutputErrorMode, sub, 0xFF, 1), MayBeAbsent: true);
        }

        // Once it has dropped its outputs it must be deaf to our old writes, or a mended cable would close main high.
        yield return new(Write(ErrorBehaviour, 1, StopOnError, 1), MayBeAbsent: true);
        yield return new(Write(0x1016, 1, (uint)((_masterNodeId << 16) | DropOutputsAfterMs), 4), MayBeAbsent: !_groups.Any(group => group.IsOutput));
    }

    private IEnumerable<SetUpStep> SetUp()
    {
        // A module that has stopped itself answers no SDO. On the bus, this follows any of our old writes that were stuck in a queue.
        _bus.Send(NmtFrame.Command(NmtCommand.EnterPreOperational, NodeId));

        // They are read back, since a reboot in between would undo the first half unseen.
        IEnumerable<SetUpStep> checks = Precautions().Select(step => step with { Transfer = step.Transfer with { SizeBytes = 0 }, Expected = step.Transfer });
        foreach (SetUpStep step in Precautions().Concat(checks))
        {
            yield return step;
        }

        foreach (Transfer transfer in FindPdo())
        {
            yield return new(transfer, MayBeAbsent: true);
        }

        _bus.Send(NmtFrame.Command(NmtCommand.Start, NodeId));
        foreach (Group group in _groups)
        {
            yield return new(Read(group.Address.Index, group.Address.Sub));
            (group.Value, group.AskedAt, group.DueAt, group.Unconfirmed, group.IgnoredWrites) = ((ushort)Value, Now, Now, 0, 0);
        }
    }

    /// <summary>False when an output has changed that we did not tell to, or keeps failing to follow.</summary>
    private bool Take(Group group)
    {
        int value = (ushort)Value & (group.Address.Index == AnalogueInputs ? 0xFFFF : 0xFF);
        int changed = value ^ group.Value;
        int toldTo = (group.Value ^ group.Wanted) | group.Unconfirmed;
        group.IgnoredWrites = group.Unconfirmed != 0 && value != group.Sent ? group.IgnoredWrites + 1 : 0;
        (group.Value, group.AskedAt, group.Unconfirmed) = (value, Now, group.IgnoredWrites > 0 ? group.Unconfirmed & ~changed : 0);
        if (changed != 0 && group.Address.Index == DigitalInputs)
        {
            _changed();
        }

        return !group.IsOutput || ((changed & ~toldTo) == 0 && group.IgnoredWrites < MostIgnoredWrites);
    }

    private readonly record struct SetUpStep(Transfer Transfer, bool MayBeAbsent = false, Transfer? Expected = null);

    /// <summary>Eight digital channels, or one analogue one.</summary>
    private sealed class Group(ObjectAddress address)
    {
        public ObjectAddress Address => address;

        public bool IsOutput => address.Index == DigitalOutputs;

        /// <summary>What the module last showed or confirmed.</summary>
        public int Value { get; set; }

        public int Wanted { get; set; }

        public int Sent { get; private set; }

        /// <summary>The outputs that a write without an answer may have changed.</summary>
        public int Unconfirmed { get; set; }

        public int IgnoredWrites { get; set; }

        public bool NeedsWrite => IsOutput && (Wanted != Value || Unconfirmed != 0);

        public TimeSpan AskedAt { get; set; }

        public TimeSpan DueAt { get; set; }

        public uint Send()
        {
            Unconfirmed |= Value ^ Wanted;
            return (uint)(Sent = Wanted);
        }
    }
}
