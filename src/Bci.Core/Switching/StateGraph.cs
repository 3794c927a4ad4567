using Stateless;
using static Bci.Core.BankState;

namespace Bci.Core;

internal enum Trigger
{
    Close,
    Connect,
    ConnectUnderVoltage,
    ConnectAtLowSoc,
    Open,
    Trip,
    PowerDown,
}

/// <summary>The transitions that exist. Asking for any other throws, which opens the contactors and ends the process.</summary>
internal static class StateGraph
{
    // Firing allocates, which could start a collection between an alarm and its contactor. So each trigger is fired once, in advance.
    private static readonly BankState?[][] Outcomes = [.. Enum.GetValues<BankState>().Select(state => Enum.GetValues<Trigger>().Select(trigger => Try(state, trigger)).ToArray())];

    public static BankState After(BankState state, Trigger trigger) => Outcomes[(int)state][(int)trigger] ?? throw new InvalidOperationException($"There is no {trigger} in state {state}.");

    public static StateMachine<BankState, Trigger> Build(BankState initial)
    {
        var machine = new StateMachine<BankState, Trigger>(initial, FiringMode.Immediate);
        machine.Configure(Off).Permit(Trigger.Close, Precharge);
        machine.Configure(Precharge)
            .Permit(Trigger.Connect, On)
            .Permit(Trigger.ConnectUnderVoltage, UndervoltageRecovery)
            .Permit(Trigger.ConnectAtLowSoc, SocRecovery);
        machine.Configure(UndervoltageRecovery).Permit(Trigger.Connect, On).Permit(Trigger.ConnectAtLowSoc, SocRecovery);
        machine.Configure(SocRecovery).Permit(Trigger.Connect, On);

        // The three open states can be reached from everywhere, so no state can stand in the way of opening.
        foreach (BankState state in Enum.GetValues<BankState>())
        {
            foreach (BankState rest in ((BankState[])[Off, Alarm, Shutdown]).Where(rest => rest != state))
            {
                machine.Configure(state).Permit(TriggerFor(rest), rest);
            }
        }

        return machine;
    }

    public static Trigger TriggerFor(BankState rest) => rest switch { Alarm => Trigger.Trip, Shutdown => Trigger.PowerDown, _ => Trigger.Open };

    private static BankState? Try(BankState state, Trigger trigger)
    {
        StateMachine<BankState, Trigger> machine = Build(state);
        if (!machine.CanFire(trigger))
        {
            return null;
        }

        machine.Fire(trigger);
        return machine.State;
    }
}
