using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Core.Substrings;
using Bci.Core.Switching;

namespace Bci.Core.Supervision;

/// <summary>Makes a new <see cref="RetainedState"/> when something in it has changed, and only then.</summary>
internal sealed class RetainedStateKeeper(RetainedState stored)
{
    private readonly List<NodeDoubt> _doubts = new(Layout.HighestNodeId);
    private SwitchingFlags _latches;
    private int _othersVersion;

    public RetainedState State { get; private set; } = stored;

    public void Update(in SwitchingMemory memory, WakeBudget wakes, AlarmLatches others, bool isHeatingDisabled)
    {
        Holds holds = Holds.Of(memory) with { Wakes = wakes };
        SwitchingFlags latches = memory.Flags & SwitchingFlags.Latches;
        bool haveLatchesChanged = latches != _latches || others.Version != _othersVersion;
        if (haveLatchesChanged || holds != State.Holds || isHeatingDisabled != State.IsHeatingDisabled)
        {
            _latches = latches;
            _othersVersion = others.Version;
            State = State with
            {
                Latched = [.. SwitchingAlarms.Latched(latches), .. others.Latched],
                Holds = holds,
                IsHeatingDisabled = isHeatingDisabled,
            };
        }
    }

    /// <summary>Gives the stored doubts back to the batteries and strings.</summary>
    public void RecallDoubts(Bank bank, Cascade? cascade)
    {
        foreach (NodeDoubt doubt in State.Doubts)
        {
            foreach (Battery battery in bank.Members)
            {
                if (battery.NodeId == doubt.NodeId)
                {
                    Recall(doubt, battery);
                }
            }

            if (doubt.MayBeClosed)
            {
                cascade?.RecallClosed(doubt.NodeId);
            }
        }
    }

    public void UpdateDoubts(Bank bank, Cascade? cascade)
    {
        CollectDoubts(bank, cascade);
        bool isSame = _doubts.Count == State.Doubts.Count;
        for (int i = 0; isSame && i < _doubts.Count; i++)
        {
            isSame = _doubts[i] == State.Doubts[i];
        }

        if (!isSame)
        {
            State = State with { Doubts = [.. _doubts] };
        }
    }

    private static void Recall(NodeDoubt doubt, Battery battery)
    {
        battery.Owed |= doubt.Owed;
        battery.HadAlarm = doubt.HadAlarm && battery.HasOwnSwitches;
        battery.HadStopped = battery.HasOwnSwitches ? doubt.HadStopped : Flow.None;
        if (doubt.DischargeLimitAmperes is { } amperes && battery.DischargeLimit.Last is null)
        {
            battery.DischargeLimit = new(Current.FromAmperes(amperes), TakenAt: TimeSpan.Zero, FreshUntil: TimeSpan.Zero);
        }
    }

    private static NodeDoubt? DoubtAbout(Battery battery, bool isPresent)
    {
        // A pack that is there tells a new process itself, and that spares the disk.
        Flow hadStopped = isPresent ? Flow.None : battery.HadStopped;
        if (battery.Owed == Measurements.None && !battery.HadAlarm && hadStopped == Flow.None)
        {
            return null;
        }

        bool owesLimit = (battery.Owed & Measurements.DischargeLimit) != 0;
        return new NodeDoubt(battery.NodeId, battery.Owed, MayBeClosed: false, battery.HadAlarm)
        {
            HadStopped = hadStopped,
            DischargeLimitAmperes = owesLimit ? battery.DischargeLimit.Last?.Amperes : null,
        };
    }

    private void CollectDoubts(Bank bank, Cascade? cascade)
    {
        _doubts.Clear();
        for (int i = 0; cascade is not null && i < cascade.Strings.Length; i++)
        {
            if (cascade.MayBeClosed(i))
            {
                _doubts.Add(new NodeDoubt(cascade.Strings[i].Values.NodeId, Measurements.None, MayBeClosed: true));
            }
        }

        for (int i = 0; cascade is null && i < bank.Members.Length; i++)
        {
            if (DoubtAbout(bank.Members[i], bank.Batteries[i].IsPresent) is { } doubt)
            {
                _doubts.Add(doubt);
            }
        }
    }
}
