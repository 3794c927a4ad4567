namespace Bci.Gateway;

/// <summary>Finds out who is on the master bus: all at once in a full scan, and one by one as strangers are heard.</summary>
internal sealed class AskingDiscovery(BatteryProfile profile, SdoScheduler scheduler, int ownNodeId) : Discovery
{
    private readonly Probe?[] _probes = new Probe?[CobId.MaxNodeId + 1];
    private readonly bool _isController = profile.IsOfStrings;
    private int _pendingInScan;

    public override int? ScanPercent => _pendingInScan > 0 ? 100 - (100 * _pendingInScan / CobId.MaxNodeId) : null;

    public override void ScanAll(TimeSpan now)
    {
        _pendingInScan = 0;
        foreach (int nodeId in Enumerable.Range(1, CobId.MaxNodeId).Where(IsCandidate))
        {
            _pendingInScan++;
            ProbeOf(nodeId).Start(Urgency.Commissioning, now);
        }
    }

    /// <summary>Makes sure that a node which is not one of ours gets asked now and then what it is, and whether it is still there.</summary>
    public override void LookInto(int nodeId, TimeSpan now)
    {
        if (IsCandidate(nodeId) && ProbeOf(nodeId) is { IsRunning: false } probe && now >= probe.RestsUntil)
        {
            probe.Start(Urgency.Optional, now);
        }
    }

    /// <summary>For a node that has just left its id, or taken it.</summary>
    public override void AskAfresh(int nodeId, TimeSpan now)
    {
        Remove(nodeId);
        ProbeOf(nodeId).RestsUntil = now;
        LookInto(nodeId, now);
    }

    private bool IsCandidate(int nodeId) => nodeId != ownNodeId && (profile.BatteryIds.Contains(nodeId) || _isController);

    private Probe ProbeOf(int nodeId)
    {
        if (_probes[nodeId] is not { } probe)
        {
            scheduler.Add(probe = _probes[nodeId] = new Probe(nodeId, this));
        }

        return probe;
    }

    private void Conclude(Probe probe, bool isThere, uint? deviceType, uint? vendorId, bool isBci, TimeSpan now)
    {
        int nodeId = probe.NodeId;
        Remove(nodeId);
        if (isThere)
        {
            var found = new Device(nodeId, deviceType, vendorId, profile.Matches(nodeId, deviceType, vendorId)) { IsBci = isBci };
            Add(found);
        }

        // Only a battery is worth watching closely: its coming and going is a warning.
        probe.RestsUntil = now + TimeSpan.FromSeconds(!isThere ? 1 : Find(nodeId)?.IsBattery == true ? 10 : 300);
        if (probe.Urgency == Urgency.Commissioning && --_pendingInScan == 0)
        {
            ScanFinished?.Invoke(now);
        }
    }

    private sealed class Probe : SdoScript
    {
        private readonly AskingDiscovery _owner;

        public Probe(int nodeId, AskingDiscovery owner)
            : base(nodeId, Urgency.Optional)
        {
            _owner = owner;
            Timeout = TimeSpan.FromMilliseconds(200);
        }

        public TimeSpan RestsUntil { get; set; }

        public void Start(Urgency urgency, TimeSpan now)
        {
            Urgency = urgency;
            Run(Identify(), now);
        }

        private IEnumerable<Transfer> Identify()
        {
            yield return Read(0x1000);
            (bool isThere, uint? deviceType) = (WasAnswered, Succeeded ? (uint)Value : null);
            if (isThere)
            {
                yield return Read(0x1018, 1);
            }

            uint? vendorId = Succeeded ? (uint)Value : null;
            if (isThere && _owner._isController)
            {
                yield return Read(StringProfile.Status.Index, StringProfile.Status.Sub);
            }

            // A silence must not turn a BCI into a battery, which would be an alarm.
            _owner.Conclude(this, isThere, deviceType, vendorId, isBci: _owner._isController && (Succeeded || !WasAnswered), Now);
        }
    }
}
