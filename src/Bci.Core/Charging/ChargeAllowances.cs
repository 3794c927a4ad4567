using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;

namespace Bci.Core.Charging;

/// <summary>Turns what a battery asks for into what it may get.</summary>
internal sealed class ChargeAllowances(Settings settings, bool areStrings, params Settings[] groups)
{
    private const double EmptyCRate = 0.1;
    private const double BalancingCRate = 0.02;
    private const double WakingCRate = 0.05;

    /// <summary>The taper ends this far below the warning, and begins by its width before that.</summary>
    private const double TaperMarginVolts = 0.03;
    private const double TaperWidthVolts = 0.2;

    /// <summary>Never zero, or io.charge_enable would chatter. It is the warning that drops that line.</summary>
    private const double TaperFloorAmperes = 0.01;

    private static readonly ProtectionSettings CellOvervoltage = SettingTable.RuleFor(Fault.CellOvervoltage);

    // A string has applied both to its own batteries.
    private readonly double _minimumAmperes = areStrings ? 0 : settings.Amperes(SettingTable.MinimumRequest).Amperes;

    /// <summary>Packs in parallel have like cell voltages, so the lowest level serves for all.</summary>
    private readonly double? _taperEndVolts = areStrings ? null : groups.Append(settings).Min(TaperEndVolts);

    public Settings Settings => settings;

    /// <param name="battery">Its request and its cells.</param>
    /// <param name="isBankEmpty">Whether an undervoltage alarm stands.</param>
    public Allowance Of(in BatteryValues battery, bool isBankEmpty)
    {
        var asked = new Allowance(battery.ChargeRequest?.Amperes ?? 0, battery.ChargeCode);
        if (asked.Amperes <= 0)
        {
            return asked;
        }

        double maxAmperes = battery.MaxChargeCurrent?.Amperes ?? 0;
        double capacityAh = battery.Capacity?.AmpereHours ?? 0;
        Allowance raised = asked.Amperes < _minimumAmperes ? new(_minimumAmperes, LimitCode.MinimumRequest) : asked;
        return raised
            .AtMost(maxAmperes, battery.TellsMaxChargeCurrent ? LimitCode.BatteryLimit : LimitCode.MaxCurrentSetting)
            .AtMost(isBankEmpty || battery.HasUndervoltage ? EmptyCRate * capacityAh : null, LimitCode.Undervoltage)
            .AtMost(battery.AsksToTaper ? BalancingCRate * capacityAh : null, LimitCode.HighVoltageFlag)
            .AtMost(TaperAmperes(battery, maxAmperes), LimitCode.HighCell);
    }

    /// <summary>For the whole bank. The first pack to wake gets all of it.</summary>
    public (double Amperes, LimitCause Cause) WhileWaking(Bank bank)
    {
        (double Amperes, LimitCause Cause) lowest = (double.MaxValue, default);
        for (int i = 0; i < bank.Batteries.Length; i++)
        {
            ref readonly BatteryValues pack = ref bank.Batteries[i];
            Battery member = bank.Members[i];
            double capacityAh = member.Capacity?.AmpereHours ?? (member.GroupSettings ?? settings)[SettingTable.Capacity];
            if (WakingCRate * capacityAh < lowest.Amperes)
            {
                lowest = (WakingCRate * capacityAh, new(LimitCode.Waking));
            }

            bool takesCharge = pack.IsPresent && (pack.CutOff & Flow.Charge) == 0;
            if (takesCharge && Of(pack, isBankEmpty: true) is var own && own.Amperes < lowest.Amperes)
            {
                lowest = (own.Amperes, new(own.Code, pack.NodeId));
            }
        }

        return lowest;
    }

    private static double? TaperEndVolts(Settings of) =>
        of.IsOn(CellOvervoltage.Enabled) ? of.Find(CellOvervoltage.Warning.Value) - TaperMarginVolts : null;

    /// <summary>A cell's voltage rises ever faster near the top, so the current falls with the square of the room left.</summary>
    private double? TaperAmperes(in BatteryValues battery, double maxAmperes)
    {
        if ((_taperEndVolts - battery.CellVoltageMax?.Volts) / TaperWidthVolts is not { } room)
        {
            return null;
        }

        return Math.Max(TaperFloorAmperes, room > 0 ? maxAmperes * (room * room) : 0);
    }
}
