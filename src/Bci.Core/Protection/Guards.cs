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

        // Without contactors, the other packs are expected to carry on beside one that has cut itself off.
        Flow harmful = Rules.Harmful | (plant.HasContactors ? HarmfulByOwnWord(alarms) : Flow.None);
        warnings.RaiseIf(_unstopped.Update(bank, isOpen: !plant.IsLive, harmful, now), Fault.CurrentNotStopped);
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

    /// <summary>The directions of current that make the batteries' own alarms worse.</summary>
    private static Flow HarmfulByOwnWord(FaultList alarms)
    {
        Flow harmful = Flow.None;
        foreach (ActiveFault alarm in alarms.Active)
        {
            if (alarm.Fault is Fault.BatteryAlarm or Fault.Undervoltage or Fault.ShortCircuit)
            {
                harmful |= alarm.Fault.HarmfulFlow;
            }
        }

        return harmful;
    }
}

/// <summary>What the guards know besides the batteries.</summary>
/// <param name="IsConnected">Whether main high is told to be closed.</param>
/// <param name="IsLive">Whether main high or pre-charge is.</param>
/// <param name="BusVoltage">No value where it is not measured.</param>
/// <param name="Elapsed">Since the last evaluation.</param>
/// <param name="HasContactors">False for packs that have only their own switches.</param>
internal readonly record struct GuardedPlant(
    bool IsConnected,
    bool IsLive,
    Reading<Voltage> BusVoltage,
    TimeSpan Elapsed,
    bool HasContactors);
