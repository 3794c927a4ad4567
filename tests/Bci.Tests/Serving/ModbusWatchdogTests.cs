using Bci.Core.Switching;
using Bci.Simulation.Rigs;
using Bci.Tests.Support;

namespace Bci.Tests.Serving;

public class ModbusWatchdogTests
{
    private readonly Bench _bench = new(new RigOptions { ModbusWatchdog = TimeSpan.FromSeconds(3) }, ("plc.on_loss", 1));
    private int _count;

    [Fact]
    public void The_watch_begins_with_the_first_write_and_a_PLC_that_stops_counting_opens_the_bank()
    {
        Assert.Equal(BankState.On, _bench.Connected().Run(30).State);
        Count(times: 10);
        Assert.Equal(BankState.On, _bench.State);

        Assert.InRange(_bench.Until(BankState.Alarm, 3), 1.9, 2.3);
        Assert.StartsWith("The PLC has stopped counting", _bench.FirstAlarmMessage);
        Count(times: 1);
        Assert.Empty(_bench.Alarms);
    }

    [Fact]
    public void The_same_number_again_does_not_count()
    {
        _bench.Connected();
        for (int second = 0; second < 5; second++)
        {
            _bench.Rig.Controller.Watchdog.Feed(7, _bench.Rig.Now);
            _bench.Run(1);
        }

        Assert.Equal(BankState.Alarm, _bench.State);
    }

    [Fact]
    public void A_restart_ends_neither_the_watch_nor_the_alarm_and_Reset_does()
    {
        Count(times: 2);
        Assert.Equal(Refusal.NotReady, _bench.Restart().Run(9).Give(Command.On));
        Assert.Equal(["plc_lost"], _bench.Run(5).Alarms);
        Assert.Equal(["plc_lost"], _bench.Restart().Run(1).Alarms);

        _bench.Give(Command.Reset);
        Assert.Equal(BankState.On, _bench.Run(2).Connected().Run(30).State);
    }

    [Fact]
    public void By_default_the_loss_is_a_warning()
    {
        _bench.Change("plc.on_loss", 0);
        _bench.Connected();
        Count(times: 2);

        Assert.Equal(["plc_lost"], _bench.Run(5).Warnings);
        Assert.Equal(BankState.On, _bench.State);
    }

    private void Count(int times)
    {
        for (int i = 0; i < times; i++)
        {
            _bench.Rig.Controller.Watchdog.Feed(++_count, _bench.Rig.Now);
            _bench.Run(1);
        }
    }
}
