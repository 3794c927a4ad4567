using Bci.Core.Switching;
using Bci.Tests.Support;

namespace Bci.Tests.Switching;

/// <summary>Finds every state that the real switchgear can reach under one policy, and tries everything in each.</summary>
internal sealed class Walk
{
    public static readonly TimeSpan Now = TimeSpan.FromHours(1);

    private static readonly bool[] Both = [false, true];

    private readonly SwitchingInputs[] _whileOpen;
    private readonly SwitchingInputs[] _whileLive;
    private readonly SwitchingInputs[] _whilePrecharging;
    private readonly SwitchingInputs[] _whileRecovering;
    private readonly Queue<long> _unvisited = [];
    private readonly Switchgear _switchgear;
    private long? _lastReached;

    /// <param name="policy">The settings.</param>
    /// <param name="hasFeedback">Whether auxiliary contacts are wired, which makes the walk ten times as long.</param>
    public Walk(SwitchingPolicy policy, bool hasFeedback)
    {
        HasFeedback = hasFeedback;
        Commands = [null, .. Enum.GetValues<Command>().Where(command => !hasFeedback || command != Command.Wake)];
        _whileOpen = [.. Situations([SocLevel.Marginal], [RecoveryProgress.Undecided])];
        _whileLive = [.. Situations(Enum.GetValues<SocLevel>(), [RecoveryProgress.Undecided])];
        _whilePrecharging = [.. _whileLive, .. _whileLive.Select(inputs => inputs with { IsPrechargePending = true })];
        _whileRecovering = [.. Situations(Enum.GetValues<SocLevel>(), Enum.GetValues<RecoveryProgress>())];
        _switchgear = new Switchgear(default, policy);
        Reach(default(Holds).AtStart(SwitchingFlags.None));
        while (_unvisited.TryDequeue(out long key))
        {
            TryEverything(key);
            TryWhatNeedsNoStep(StateKey.ToMemory(key, Now));
        }
    }

    public SwitchingPolicy Policy => _switchgear.Policy;

    public bool HasFeedback { get; }

    /// <summary>Null is a step without one. Wake and the contacts together would take half an hour.</summary>
    public Command?[] Commands { get; }

    public HashSet<long> Reached { get; } = [];

    public long Moves { get; private set; }

    /// <summary>Whether the DC bus is charged, and whether it is live. A bus that cannot be read is not charged.</summary>
    public static (bool? IsCharged, bool? IsLive)[] Buses
    {
        get => field ??= [(null, null), (false, null), (false, false), (false, true), (true, false), (true, true)];
    }

    public static SwitchingMemory Restarted(in SwitchingMemory memory, bool afterBoot) =>
        (afterBoot ? default : Holds.Of(memory)).AtStart(memory.Flags);

    private bool?[] Contacts => HasFeedback ? [false, true] : [null];

    private IEnumerable<SwitchingInputs> Situations(SocLevel[] levels, RecoveryProgress[] progresses) =>
        from alarm in Both
        from undervoltage in Both
        from missing in Both
        from unready in Both
        from offHeld in Both
        from stopping in Both
        from high in Contacts
        from low in Contacts
        from bus in Buses
        from soc in levels
        from recovery in progresses
        select new SwitchingInputs
        {
            HasAlarm = alarm,
            HasUndervoltage = undervoltage,
            IsBatteryMissing = missing,
            Interlock = unready ? Refusal.NotReady : Refusal.None,
            IsOffHeld = offHeld,
            IsStopping = stopping,
            IsHighClosed = high,
            IsLowClosed = low,
            IsBusCharged = bus.IsCharged,
            IsBusLive = bus.IsLive,
            Soc = soc,
            Recovery = recovery,
        };

    private void TryEverything(long key)
    {
        SwitchingMemory memory = StateKey.ToMemory(key, Now);
        SwitchingInputs[] situations = memory.State switch
        {
            BankState.Precharge => _whilePrecharging,
            BankState.UndervoltageRecovery => _whileRecovering,
            _ => memory.State.IsLive ? _whileLive : _whileOpen,
        };
        uint eventful = memory.Timers.Running & Timers.Eventful;
        uint due = 0;
        do
        {
            memory = StateKey.ToMemory(key, Now, due);
            foreach (Command? command in Commands)
            {
                foreach (ref readonly SwitchingInputs inputs in situations.AsSpan())
                {
                    Move.Make(_switchgear, memory, inputs, command, Now);
                    Reach(_switchgear.Memory);
                }
            }

            Moves += Commands.Length * situations.Length;

            // The next subset.
            due = (due - eventful) & eventful;
        }
        while (due != 0);
    }

    /// <summary>A wait ends, a contactor's fault is latched, or the process restarts.</summary>
    private void TryWhatNeedsNoStep(SwitchingMemory memory)
    {
        foreach (SwitchingTimer wait in StateKey.Waits(memory.Timers.Running & ~Timers.Eventful))
        {
            SwitchingMemory later = memory;
            later.Timers.Stop(wait);
            Reach(later);
        }

        Reach(memory with { Flags = memory.Flags | SwitchingFlags.HighWelded });
        foreach (SwitchingMemory restarted in Both.Select(afterBoot => Restarted(memory, afterBoot)))
        {
            Reach(
                restarted.Contactors == Contactors.None
                    ? restarted
                    : throw new BrokenRuleException(6, "a process starts with a contactor closed"));
        }
    }

    private void Reach(in SwitchingMemory memory)
    {
        long key = StateKey.Of(memory);

        // Most moves end where the last one did, and comparing is cheaper than looking up.
        if (key != _lastReached && Reached.Add(key))
        {
            _unvisited.Enqueue(key);
        }

        _lastReached = key;
    }
}
