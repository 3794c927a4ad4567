namespace Bci.Gateway;

/// <summary>What presents the bank on one port: the CANopen dictionary, or a module with another protocol.</summary>
internal interface IPortService : IBusService
{
    /// <summary>The supervisor has looked, so values may have changed.</summary>
    void Publish();

    void Report(FaultBoard alarms, FaultBoard warnings, TimeSpan now);

    /// <summary>Null where no charger says.</summary>
    bool? IsChargerReady(TimeSpan now);
}
