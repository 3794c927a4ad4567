using Bci.CanOpen;
using Bci.CanOpen.Frames;

namespace Bci.Gateway.Protocols.Modbus;

/// <summary>Gives the batteries their turns on one connection. A scan gets what they leave.</summary>
internal sealed class ModbusBus(DriverContext context) : BatteryBus(context)
{
    private readonly ModbusLine _line = new(context.Bus);
    private readonly ModbusDiscovery _discovery = new(context);
    private readonly List<ModbusDriver> _drivers = [];

    /// <summary>Null while the scan has asked.</summary>
    private ModbusDriver? _asker;
    private int _turn;

    public override Discovery Discovery => _discovery;

    protected override bool WritesBySdo => false;

    public override Reception Receive(in CanFrame frame, TimeSpan now)
    {
        if (_line.Receive(frame))
        {
            EndQuestion(now);
        }

        return Reception.Taken;
    }

    public override TimeSpan Step(TimeSpan now)
    {
        if (_line.Step(now))
        {
            EndQuestion(now);
        }

        TimeSpan next = _line.IsWaiting ? Deadline.Never : AskNext(now);
        return _line.IsWaiting ? _line.GivesUpAt : next;
    }

    public override void Reset(IBatteryDriver driver, TimeSpan now) => ((ModbusDriver)driver).Write(Context.Profile.Sends.Reset);

    public override void Connect(IBatteryDriver driver, TimeSpan now) =>
        ((ModbusDriver)driver).Write(Context.Profile.Sends.Connect);

    protected override IBatteryDriver CreateDriver(int nodeId, int position, int count, TimeSpan now)
    {
        _drivers.Add(new ModbusDriver(nodeId, Context, now));
        return _drivers[^1];
    }

    protected override void Release(IBatteryDriver driver) => _drivers.Remove((ModbusDriver)driver);

    /// <summary>Returns when a question is next due, if none is now.</summary>
    private TimeSpan AskNext(TimeSpan now)
    {
        // Batteries that are silent are always due, so the scan gets every other turn.
        bool isScansTurn = _discovery.IsScanning && _asker is not null;
        TimeSpan next = Deadline.Never;
        for (int i = 0; i < _drivers.Count && !isScansTurn; i++)
        {
            _turn = (_turn + 1) % _drivers.Count;
            next = Deadline.Earliest(next, _drivers[_turn].DueAt);
            if (now >= next)
            {
                _asker = _drivers[_turn];
                _asker.Begin(_line, now);
                return next;
            }
        }

        if (_discovery.IsScanning)
        {
            _asker = null;
            _discovery.Begin(_line, now);
        }

        return next;
    }

    private void EndQuestion(TimeSpan now)
    {
        if (_asker is null)
        {
            _discovery.End(_line, now);
        }
        else
        {
            _asker.End(_line, now);
        }
    }
}
