using Bci.Core.Events;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Gateway.Persistence;

namespace Bci.Host.Storage;

/// <summary>Finds the openings that an alarm has caused in the event log, so also in that of version 0.1.0.</summary>
internal static class Trips
{
    private static readonly TimeSpan SameMoment = TimeSpan.FromSeconds(1);

    /// <summary>The first alarm of each trip. Both the log and the result have the newest first.</summary>
    public static IEnumerable<LoggedEvent> In(IEnumerable<LoggedEvent> log)
    {
        LoggedEvent? opening = null;
        LoggedEvent? laterAlarm = null;
        LoggedEvent? cause = null;
        foreach (LoggedEvent logged in log)
        {
            if (logged.Kind == EventKind.AlarmRaised)
            {
                cause = IsAtOnce(logged, opening) ? logged : cause;
                laterAlarm = logged;
            }
            else if (logged.Kind is EventKind.StateChanged or EventKind.Started)
            {
                BankState? state = Names.Parse<BankState>(logged.Code);
                if (state?.IsLive == true && cause is not null)
                {
                    yield return cause;
                }

                // An alarm of the switchgear itself, such as a failed pre-charge, is logged after the state.
                opening = state?.IsLive == false ? logged : null;
                cause = state == BankState.Alarm && IsAtOnce(laterAlarm, opening) ? laterAlarm : null;
                laterAlarm = null;
            }
        }
    }

    private static bool IsAtOnce(LoggedEvent? alarm, LoggedEvent? opening) =>
        (alarm?.Time - opening?.Time)?.Duration() < SameMoment;
}
