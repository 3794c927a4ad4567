using Bci.Core.Banks;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols;

/// <summary>Decides when one battery gets its profile's writes.</summary>
internal sealed class BatteryWrites(Battery battery, BatteryProfile profile)
{
    private static readonly TimeSpan SetUpInterval = TimeSpan.FromSeconds(5);

    private readonly ProfileWriter _setUp = new(battery.Address, profile.Sends.SetUp, profile);
    private readonly ProfileWriter _reset = new(battery.Address, profile.Sends.Reset, profile) { Tries = 1 };
    private readonly ProfileWriter _connect = new(battery.Address, profile.Sends.Connect, profile) { Tries = 1 };
    private TimeSpan _setUpAt;
    private bool _isSetUpDue = true;

    public int NodeId => battery.Address;

    public IEnumerable<SdoTask> Tasks => [_setUp, _reset, _connect];

    public void OnBootUp()
    {
        _isSetUpDue = true;
        _setUpAt = TimeSpan.Zero;
    }

    public void Reset(TimeSpan now) => _reset.Start(now);

    public void Connect(TimeSpan now) => _connect.Start(now);

    /// <summary>A battery that is missing may be waiting for its set-up, after a reboot that was not heard.</summary>
    public void Step(TimeSpan now)
    {
        bool isPresent = battery.IsPresent(now);
        _isSetUpDue |= !_setUp.IsRunning && (_setUp.FailedAt is not null || now >= battery.MissingAt);
        if (_isSetUpDue && now >= _setUpAt && !_setUp.IsRunning)
        {
            _isSetUpDue = false;
            _setUpAt = now + SetUpInterval;
            _setUp.Start(now);
        }

        if (isPresent && battery.Condition == BatteryCondition.Healthy)
        {
            _reset.Forget();
            _connect.Forget();
        }

        battery.FailedWrite = _setUp.FailedAt ?? _reset.FailedAt ?? _connect.FailedAt;
    }
}
