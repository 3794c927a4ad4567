using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;

namespace Bci.Core.Protection;

/// <summary>All that protects the batteries besides their own BMS, in the order in which it escalates.</summary>
internal sealed class Guards(Mode mode, AlarmLatches latches)
{
    private readonly BlindnessWatch _blindness = new();
    private readonly ForcedChargeWatch _forcedCharge = new();
    private readonly UnstoppedCurrentWatch _unstopped = new();
    private Stops _stopsOfPacks;

    /// <summary>A controller's strings apply these themselves.</summary>
    public ProtectionMonitor Rules { get; } = new(latches);

    public DcBusWatch DcBus { get; } = new();

    public bool IsBlind => _blindness.IsBlind;

    /// <summary>What is stopped, other than for cold, which heating may deal with.</summary>
    public Stops Stops => Rules.Stops.And(_blindness.Stops).And(_stopsOfPacks);

    public void Evaluate(
        Bank bank,
        Settings settings,
        in GuardedPlant plant,
        FaultList alarms,
        FaultList warnings,
        TimeSpan now)
    {
        _blindness.Evaluate(bank, warnings, now);
        if (mode != Mode.Controller)
        {
            Rules.Evaluate(bank, alarms, warnings, now);
        }

        if (bank.HasOwnSwitches)
        {
            SilentPacks.Evaluate(bank, alarms, now);
            _stopsOfPacks = SilentPacks.HoldStops(bank, Rules).And(MixedPacks.Evaluate(bank, settings, warnings));
        }

        // A string's controller compares the voltages.
        if (mode != Mode.String)
        {
            DcBus.Evaluate(bank, plant.BusVoltage, settings, plant.IsConnected, now);
            DcBus.Report(alarms, warnings);
        }

        bool isChargeStopped = Stops.And(Rules.StopsForCold).Charge is not null;
        if (_forcedCharge.Update(plant.IsConnected ? bank : null, isChargeStopped, plant.Elapsed))
        {
            warnings.Raise(Fault.ChargerNotFollowing);
            alarms.RaiseIf(settings.Is(SettingTable.OnNotFollowing, "alarm"), Fault.ChargerNotFollowing);
        }

        warnings.RaiseIf(_unstopped.Update(bank, isOpen: !plant.IsConnected, Rules.Harmful, now), Fault.CurrentNotStopped);
    }

    public void Reset(Bank bank, TimeSpan now)
    {
        Rules.Reset();
        BlindnessWatch.Reset(bank, now);
        if (bank.HasOwnSwitches)
        {
            SilentPacks.Reset(bank, now);
        }
    }
}

/// <summary>What the guards know besides the batteries.</summary>
/// <param name="IsConnected">Whether main high is told to be closed.</param>
/// <param name="BusVoltage">No value where it is not measured.</param>
/// <param name="Elapsed">Since the last evaluation.</param>
internal readonly record struct GuardedPlant(bool IsConnected, Reading<Voltage> BusVoltage, TimeSpan Elapsed);
