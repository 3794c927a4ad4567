using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Faults;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Control;

/// <summary>Makes a bank of whichever batteries turn up, for a controller that only listens or asks.</summary>
internal sealed class Watcher(Installation installation, MasterBus master, IEventSink events)
{
    private static readonly TimeSpan ScanInterval = TimeSpan.FromSeconds(15);

    /// <summary>Batteries turn up one by one, so the strings are not judged until none has for this long.</summary>
    private static readonly TimeSpan TimeToTurnUp = TimeSpan.FromSeconds(5);

    private TimeSpan _scanAt;
    private TimeSpan _lastFoundAt;
    private double? _firstVolts;

    private IReadOnlyList<int> Known => master.Batteries.NodeIds;

    public static int WantedSeries(Settings settings) => (int)settings.File.GetValueOrDefault(SettingTable.Series, 1);

    /// <summary>The batteries with those that are new, or null if none is.</summary>
    public int[]? FindMore(TimeSpan now)
    {
        if (installation.Batteries is not null)
        {
            return null;
        }

        if (installation.Role == Role.Ask && Known.Count == 0 && now >= _scanAt && !master.Discovery.IsScanning)
        {
            _scanAt = now + ScanInterval;
            master.Discovery.ScanAll(now);
        }

        List<int>? found = null;
        foreach (Device device in master.Discovery.Devices)
        {
            if (device.IsBattery && IsNew(device.NodeId))
            {
                (found ??= []).Add(device.NodeId);
            }
        }

        if (found is null)
        {
            return null;
        }

        _lastFoundAt = now;
        return With(found, now);
    }

    /// <summary>Where a log ends: also those that have not said enough to be sure of.</summary>
    public int[] FindAll(TimeSpan now) =>
        With(installation.Batteries is null ? [.. master.Batteries.PartlyHeard.Where(IsNew)] : [], now);

    /// <summary>Whether a limit that is not known can now be assumed from a battery's voltage.</summary>
    public bool HasFirstVoltage()
    {
        if (_firstVolts is not null || installation.Profile.Demands.Count == 0 || Known.Count == 0)
        {
            return false;
        }

        double? volts = master.Batteries.Driver(Known[0])!.Battery.Voltage.Last?.Volts;
        _firstVolts = volts is >= 1 and <= 1000 ? volts : null;
        return _firstVolts is not null;
    }

    /// <summary>Gives the settings a layout that so many batteries can have. Until they fill their strings, it is 1S.</summary>
    public Settings Fit(Settings settings, int count)
    {
        int wanted = WantedSeries(settings);
        int series = count > 0 && count % wanted == 0 ? wanted : 1;
        var stored = new Dictionary<Setting, double>(settings.Stored)
        {
            [SettingTable.Series] = series,
            [SettingTable.Parallel] = Math.Max(1, count / series),
        };
        var defaults = DemandedLimits.Assumed(installation.Profile, installation.Defaults, _firstVolts);
        return new Settings(defaults, settings.File, stored, settings.Ignored);
    }

    public void Report(Settings settings, FaultList warnings, TimeSpan now)
    {
        bool isIncomplete = Known.Count % WantedSeries(settings) != 0 && now - _lastFoundAt >= TimeToTurnUp;
        warnings.RaiseIf(isIncomplete, Fault.StringsIncomplete, detail: Known.Count);
    }

    private bool IsNew(int nodeId) => master.Batteries.Driver(nodeId) is null && !master.IsIgnored(nodeId);

    private int[] With(List<int> found, TimeSpan now)
    {
        found.ForEach(nodeId => events.Record(new BankEvent(now, EventKind.BatteryFound) { Count = nodeId }));
        return found.Count == 0 ? [.. Known] : [.. Known.Concat(found).Order()];
    }
}
