using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway.Persistence;

namespace Bci.Gateway.Io;

/// <summary>The outputs that are not contactors: lamps, charge enable, the heater, the alarm and power hold.</summary>
internal sealed class SignalOutputs(IoLines lines, IPersistence persistence)
{
    private static readonly TimeSpan MaxSave = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LampTestStep = TimeSpan.FromSeconds(1);

    private TimeSpan? _lampTestSince;
    private TimeSpan? _shutdownSince;
    private long _awaitedSave;

    /// <summary>Lights yellow, green and red in turn, so that an installer sees that each is wired to its own line.</summary>
    public void TestLamps(TimeSpan now) => _lampTestSince = now;

    public void Write(Supervisor supervisor, bool isScanning, bool isStopping, TimeSpan now)
    {
        Leds leds = isStopping ? default : LampsUnderTest(now) ?? Leds.For(supervisor.State, supervisor.Alarms, isScanning, now);
        lines.Write(Line.ChargeEnable, supervisor.Limits.AllowsCharging, now);
        lines.Write(Line.Heater, supervisor.Heating.IsOn, now);
        lines.Write(Line.Alarm, !supervisor.Alarms.Active.IsEmpty, now);
        lines.Write(Line.LedYellow, leds.Yellow, now);
        lines.Write(Line.LedGreen, leds.Green, now);
        lines.Write(Line.LedRed, leds.Red, now);
        lines.Write(Line.PowerHold, !MayLosePower(supervisor, now), now);
    }

    private Leds? LampsUnderTest(TimeSpan now) =>
        (int?)((now - _lampTestSince) / LampTestStep) is < 4 and { } step
            ? new Leds(Yellow: step == 0, Green: step == 1, Red: step == 2)
            : null;

    /// <summary>Once the contactors are open and everything is saved, or a disk that hangs has had its time.</summary>
    private bool MayLosePower(Supervisor supervisor, TimeSpan now)
    {
        if (supervisor.State != BankState.Shutdown || supervisor.Contactors != Contactors.None)
        {
            _shutdownSince = null;
            return false;
        }

        if (_shutdownSince is null)
        {
            _shutdownSince = now;
            _awaitedSave = persistence.SaveEverything(supervisor.Counters);
        }

        return persistence.CompletedSave >= _awaitedSave || now - _shutdownSince >= MaxSave;
    }
}
