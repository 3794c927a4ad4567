using Bci.CanOpen;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.PolledCanOpen;

internal sealed class PolledBus(DriverContext context) : BatteryBus(context)
{
    public override Discovery Discovery { get; } = new SdoDiscovery(context);

    public override Reception Receive(in CanFrame frame, TimeSpan now)
    {
        if (now < Discovery.ListensUntil)
        {
            Discovery.Heard.Note(frame, now);
        }

        if (ListenerOf(frame) is not PolledDriver driver)
        {
            return Reception.Foreign;
        }

        return driver.Receive(frame, now) ? Reception.Taken : Reception.Malformed;
    }

    protected override IBatteryDriver CreateDriver(int nodeId, int position, int count, TimeSpan now)
    {
        // Five periods make one round of the slow objects. This spreads the batteries over both.
        double phase = ((position % 5) + ((double)position / count)) / 5;
        return Schedule(new PolledDriver(nodeId, Context, Context.Profile, phase, now));
    }

    protected override void Release(IBatteryDriver driver)
    {
        foreach (SdoTask task in ((PolledDriver)driver).Tasks)
        {
            Context.Sdo.Scheduler.Remove(task);
        }
    }

    /// <summary>It is only asked for its alarms, and for the voltage that they are judged by. Nothing is written to it.</summary>
    protected override IBatteryDriver CreateDriverOfStranger(int nodeId, TimeSpan now)
    {
        BatteryProfile alarmsOnly = Context.Profile with
        {
            Objects =
            [
                .. Context.Profile.Objects.Where(source => source.Quantity.IsFlags || source.Quantity == Quantity.Voltage),
            ],
            MayUsePdos = false,
            Sends = Transmissions.None,
            Heater = null,
            CellVoltage = null,
            CellTemperature = null,
        };
        return Schedule(new PolledDriver(nodeId, Context, alarmsOnly, phase: 0, now));
    }

    private PolledDriver Schedule(PolledDriver driver)
    {
        foreach (SdoTask task in driver.Tasks)
        {
            Context.Sdo.Scheduler.Add(task);
        }

        return driver;
    }
}
