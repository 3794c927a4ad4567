using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>Finds out who is on the master bus: all at once in a full scan, and one by one as strangers are heard.</summary>
internal sealed class SdoDiscovery(DriverContext context) : Discovery
{
    private readonly Probe?[] _probes = new Probe?[CobId.MaxNodeId + 1];

    // A controller tells a string BCI from a battery by this object.
    private readonly ProfileObject? _stringStatus = context.Profile.Objects.FirstOrDefault(source =>
        source.Quantity == Quantity.StringStatus);

    private readonly ProfileObject[] _proofs = ProfileFit.ProofsOf(context.Profile);

    private int _pendingInScan;
    private bool _isAskingWitness;

    public override int? ScanPercent => _pendingInScan > 0 ? 100 - (100 * _pendingInScan / CobId.MaxNodeId) : null;

    private BatteryProfile Profile => context.Profile;

    protected override void BeginScan(TimeSpan now)
    {
        _pendingInScan = 0;
        _isAskingWitness = false;
        foreach (int nodeId in Enumerable.Range(1, CobId.MaxNodeId).Where(id => id != context.OwnNodeId && IsCandidate(id)))
        {
            _pendingInScan++;
            ProbeOf(nodeId).Start(Priority.Commissioning, now);
        }
    }

    /// <summary>
    /// Makes sure that a node which is not one of ours gets asked now and then what it is, and whether it is still there.
    /// </summary>
    public override void Investigate(int nodeId, TimeSpan now)
    {
        if (IsCandidate(nodeId) && ProbeOf(nodeId) is { IsRunning: false } probe && now >= probe.NotBefore)
        {
            // A node that is new may be a battery in alarm, which cannot wait for a quiet bus.
            probe.Start(Find(nodeId) is null ? Priority.SetUp : Priority.Optional, now);
        }
    }

    /// <summary>For a node that has just left its id, or taken it.</summary>
    public override void ProbeAgain(int nodeId, TimeSpan now)
    {
        Remove(nodeId);
        ProbeOf(nodeId).NotBefore = now;
        Investigate(nodeId, now);
    }

    private bool IsCandidate(int nodeId) => context.Profile.BatteryIds.Contains(nodeId) || _stringStatus is not null;

    private bool IsPossible(ProfileObject source, ulong raw) =>
        ProfileFit.IsPossible(Profile, source.Quantity, source.Decode(raw), context.NominalVoltage.Volts);

    private Probe ProbeOf(int nodeId)
    {
        if (_probes[nodeId] is not { } probe)
        {
            context.Sdo.Scheduler.Add(probe = _probes[nodeId] = new Probe(nodeId, this));
        }

        return probe;
    }

    private void Conclude(Probe probe, Device? found, TimeSpan now)
    {
        int nodeId = probe.NodeId;
        Remove(nodeId);
        if (found is { } device)
        {
            Add(device);
        }

        // Only a battery is worth watching closely: its coming and going is a warning.
        int pauseSeconds = Find(nodeId)?.IsBattery switch
        {
            null => 1,
            true => 10,
            false => 300,
        };
        probe.NotBefore = now + TimeSpan.FromSeconds(pauseSeconds);
        if (probe.Priority == Priority.Commissioning && --_pendingInScan == 0)
        {
            EndScan(isLastThere: found is not null, now);
        }
    }

    /// <summary>
    /// An adapter can stop without a word, and silence then means nothing. So a node that was found must still answer.
    /// </summary>
    private void EndScan(bool isLastThere, TimeSpan now)
    {
        if (!_isAskingWitness && Devices is [var witness, ..])
        {
            _isAskingWitness = true;
            _pendingInScan = 1;
            ProbeOf(witness.NodeId).Start(Priority.Commissioning, now);
            return;
        }

        HasScanFailed |= _isAskingWitness && !isLastThere;
        ScanFinished?.Invoke(now);
    }

    private sealed class Probe : SdoScript
    {
        private readonly SdoDiscovery _owner;

        public Probe(int nodeId, SdoDiscovery owner)
            : base(nodeId, Priority.Optional)
        {
            _owner = owner;

            // Twice this is long enough for a battery that answers 500 ms late.
            Timeout = TimeSpan.FromMilliseconds(260);
        }

        public TimeSpan NotBefore { get; set; }

        public void Start(Priority priority, TimeSpan now)
        {
            Priority = priority;
            Run(Identify(), now);
        }

        private IEnumerable<Transfer> Identify()
        {
            yield return Read(0x1000);
            bool isThere = WasAnswered;
            uint? deviceType = Succeeded ? (uint)Value : null;
            if (isThere)
            {
                yield return Read(0x1018, 1);
            }

            uint? vendorId = Succeeded ? (uint)Value : null;
            if (isThere && _owner._stringStatus is { } status)
            {
                yield return Read(status.Address.Index, status.Address.Sub);
            }

            // A silence must not turn a BCI into a battery, which would be an alarm.
            bool isBci = _owner._stringStatus is not null && (Succeeded || !WasAnswered);
            bool fits = isThere && _owner.Profile.Matches(NodeId, deviceType, vendorId);
            foreach (ProfileObject proof in _owner._proofs.TakeWhile(_ => fits))
            {
                yield return Read(proof.Address.Index, proof.Address.Sub);

                // One abort may be false.
                if (Result.IsAbsence)
                {
                    yield return Read(proof.Address.Index, proof.Address.Sub);
                }

                fits = Succeeded ? _owner.IsPossible(proof, Value) : WasAnswered && !Result.IsAbsence;
            }

            var found = new Device(NodeId, deviceType, vendorId, IsBattery: fits) { IsBci = isBci };
            _owner.Conclude(this, isThere ? found : null, Now);
        }
    }
}
