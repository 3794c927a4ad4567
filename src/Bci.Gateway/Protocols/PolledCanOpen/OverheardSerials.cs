using Bci.Core.Banks;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>Two batteries on one node id show as a serial number that keeps going back to the one before.</summary>
internal sealed class OverheardSerials(Battery battery, DriverContext context)
{
    private const int ReturnsToProve = 2;
    private const int RepeatsToForget = 6;

    private uint? _other;
    private int _returns;
    private int _repeats;

    public void Take(uint serial)
    {
        if (serial == battery.SerialNumber)
        {
            _returns = ++_repeats >= RepeatsToForget ? 0 : _returns;
        }
        else
        {
            _returns = serial == _other ? Math.Min(_returns + 1, ReturnsToProve) : 0;
            _repeats = 0;
            _other = battery.SerialNumber;
            battery.SerialNumber = serial;
        }

        if (battery.IsDuplicate != (_returns == ReturnsToProve))
        {
            battery.IsDuplicate = !battery.IsDuplicate;
            context.Alert();
        }
    }
}
