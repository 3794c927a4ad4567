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
    public static StateMachine<BankState, Trigger> Build(Func<BankState> getState, Action<BankState> setState)
    {
        var machine = new StateMachine<BankState, Trigger>(getState, setState, FiringMode.Immediate);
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
}
