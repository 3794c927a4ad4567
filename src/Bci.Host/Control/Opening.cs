using Bci.Core.Switching;
using Bci.Gateway.Control;

namespace Bci.Host.Control;

internal static class Opening
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(20);

    /// <summary>Longer than any wind-down.</summary>
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(12);

    /// <summary>
    /// Waits while the bank is on its way to open. Main low opens a moment after OFF, and a script's next line comes sooner.
    /// </summary>
    public static async Task AwaitOpeningAsync(this ControlThread control)
    {
        for (TimeSpan waited = default; waited < MaxWait && await control.AskAsync(IsOpening); waited += Interval)
        {
            await Task.Delay(Interval);
        }
    }

    private static bool IsOpening(Controller controller, TimeSpan now) =>
        controller.Supervisor.State.IsLive
            ? controller.Supervisor.WhyNotOn == Refusal.Opening
            : controller.Supervisor.Contactors != Contactors.None;
}
