using Bci.Core.Configuration;
using Bci.Core.Switching;
using Bci.Gateway.Io;
using Bci.Gateway.Persistence;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Control;

/// <summary>Why nothing may close for now, although the bank has no alarm.</summary>
internal sealed class Interlocks(
    MasterBus master,
    IoLines lines,
    NominalVoltageLearner learner,
    PlcWatch plc,
    ModbusWatchdog watchdog,
    IPersistence persistence,
    bool isStorageLost)
{
    private static readonly TimeSpan MaxReservation = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan MaxService = TimeSpan.FromSeconds(60);

    private TimeSpan _reservedUntil;
    private TimeSpan _servicedUntil;

    /// <summary>What was stored could not be read, and no Reset has acknowledged that.</summary>
    public bool IsStorageLost { get; private set; } = isStorageLost;

    /// <summary>While settings that need open contactors are being stored.</summary>
    public void Reserve(TimeSpan now) => _reservedUntil = now + MaxReservation;

    public void EndReservation() => _reservedUntil = default;

    /// <summary>While a battery is worked on.</summary>
    public void BeginService(TimeSpan now) => _servicedUntil = now + MaxService;

    public void EndService() => _servicedUntil = default;

    public void AcknowledgeStorageLoss()
    {
        if (IsStorageLost)
        {
            IsStorageLost = false;
            persistence.AcknowledgeLoss();
        }
    }

    public Refusal Find(Settings settings, TimeSpan now)
    {
        if (master.Discovery.IsScanning)
        {
            return Refusal.Scanning;
        }

        if (now < _reservedUntil || now < _servicedUntil)
        {
            return Refusal.Busy;
        }

        if (IsStorageLost)
        {
            return Refusal.StorageLost;
        }

        bool awaitsBatteries = master.Batteries is { Context.Role: not Role.Control, NodeIds: [] };
        bool awaitsPlc = plc.IsAwaiting || watchdog.IsAwaiting(settings);
        bool isReady = lines.IsReady(now) && !awaitsPlc && !awaitsBatteries;
        return isReady ? learner.Interlock(settings, now) : Refusal.NotReady;
    }
}
