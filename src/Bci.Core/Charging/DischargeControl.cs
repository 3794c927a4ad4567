using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Quantities;

namespace Bci.Core.Charging;

/// <summary>Works out the discharge limit, so that no battery gives more than it says.</summary>
internal sealed class DischargeControl
{
    private readonly CurrentShares _shares = new(Flow.Discharge);
    private double _allowedAmperes = double.MaxValue;
    private LimitCause _allowedBy;

    public Current Limit { get; private set; }

    public LimitCause Cause { get; private set; }

    public static Voltage VoltageLimit(Bank bank, Settings settings)
    {
        long microvolts = settings.Volts(SettingTable.EndOfDischargeVoltage).Microvolts;
        foreach (Settings group in bank.GroupSettings)
        {
            microvolts = Math.Max(microvolts, group.Volts(SettingTable.EndOfDischargeVoltage).Microvolts);
        }

        for (int i = 0; i < bank.Batteries.Length; i++)
        {
            // A pack that is away may still be on the DC bus.
            Voltage? asked = bank.Batteries[i].IsAway
                ? BatteryLimits.DischargeVoltage(bank.Members[i], settings)
                : bank.Batteries[i].DischargeVoltage;
            microvolts = Math.Max(microvolts, asked?.Microvolts ?? 0);
        }

        return new Voltage(microvolts * bank.BatteriesInSeries);
    }

    /// <param name="bank">The measurements.</param>
    /// <param name="stop">Why the limit is 0 A whatever the batteries say.</param>
    /// <param name="isBlind">Whether a guard has lost its input, so that the limit must not rise.</param>
    /// <param name="seconds">Since the last call.</param>
    public void Step(Bank bank, LimitCause? stop, bool isBlind, double seconds)
    {
        _shares.Follow(bank);
        _shares.Learn(bank, Limit.Amperes, seconds);
        if (bank.Values.Voltage is not null)
        {
            FollowBatteries(bank, isBlind);
        }

        Limit = Current.FromAmperes(stop is null ? _allowedAmperes : 0);
        Cause = stop ?? _allowedBy;
    }

    private void FollowBatteries(Bank bank, bool isBlind)
    {
        double heldAmperes = isBlind ? _allowedAmperes : double.MaxValue;
        _allowedAmperes = double.MaxValue;
        for (int i = 0; i < bank.Batteries.Length; i++)
        {
            ref readonly BatteryValues battery = ref bank.Batteries[i];
            double amperes = (battery.DischargeLimit?.Amperes ?? 0) / _shares[i / bank.Layout.Series];
            if (bank.Binds(i, Flow.Discharge) && amperes < _allowedAmperes)
            {
                _allowedAmperes = amperes;
                _allowedBy = new(battery.DischargeCode, battery.NodeId);
            }
        }

        if (heldAmperes < _allowedAmperes)
        {
            _allowedAmperes = heldAmperes;
            _allowedBy = new(LimitCode.GuardBlind);
        }
    }
}
