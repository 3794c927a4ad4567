using Bci.Core.Configuration;
using Bci.Core.Quantities;
using Bci.Core.Text;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;

namespace Bci.Tests.Seeded;

// What happens to batteries, and to the frames between them and the controller.
internal sealed partial class Mishap
{
    public Action Ask(BatteryModel battery) => Once(() => site.Set("request_a", Value, battery));

    public Action Misreport(string field, double value) => Once(() => site.Misreport(Battery, field, value));

    public Action InjectAlarm() => Between("flags", 1 << (int)Value, 0, Battery);

    public Action Unplug() => Between("plugged", false, true, Battery);

    public Action Reboot() => Once(() => site.Set("reboot", true, Battery));

    public Action SlowDown() => Between("delay_ms", Value, 0, Battery);

    public Action Refuse(string field)
    {
        string address = $"{Pick(SecondMaster.Objects)}";
        site.Set(field, address, Battery);
        return () => site.Set("mended_object", address, Battery);
    }

    public Action TakeBusOff() => Between((Port)Value == Port.Master ? "master_bus_off" : "slave_bus_off", true, false);

    public Action AddNoise() => Seeded(() => Between("noise_percent", 100 * Value, 0));

    public Action AddForeignLoad() => Between("foreign_load_percent", 100 * Value, 0);

    public Action SpoilOneFrame() =>
        Once(() => _ = Value == 0 ? site.Set("lose_frame", true) : site.Set("delay_frame_ms", Value));

    public Action ReadAsSecondMaster() => Seeded(() => Between("second_master", true, false, Battery));

    public Action SetSoc(double? soc = null) => Jump(isSet => site.Set("soc_percent", 100 * (isSet ? soc ?? Value : 0.5)));

    public Action EmptyInTheCold() => SetSoc(0.002) + SetTemperature(battery: null);

    /// <summary>One cell is at about 2.3 V, and the others at about 3.1 V.</summary>
    public Action EmptyUnevenly() =>
        SetSoc(Value) + Jump(isUneven => site.Set("cell_soc_offset_percent", isUneven ? (-100 * Value) - 1 : 0, Battery));

    public Action FallAsleep() =>
        Once(() =>
        {
            site.JumpedAt = site.Now;
            site.Set("asleep", true, Value == 1 ? null : Battery);
        });

    public Action SwitchOff() => Jump(isOff => site.Set("switch_off", Names.SnakeCase(isOff ? (Flow)Value : Flow.None), Battery));

    public Action SwitchChargeOff() => Between("switch_off", "charge", "none", Battery);

    public Action UnplugSpare() =>
        site.Settings[SettingTable.MinimumBatteries] < site.Batteries.Count
            ? Between("plugged", false, true, site.Batteries[^1])
            : null;

    public Action SetTemperature(BatteryModel battery) => Between("cell_temperature_c", Value, 20, battery);

    public Action WeakenCell() => Jump(isWeak => site.Set("cell_capacity_loss_percent", isWeak ? 100 * Value : 0, Battery));

    public Action DamageCell() => Damage(Value);

    public Action DamageCellOnBusyBus() => AddForeignLoad() + Damage(extraVolts: 1);

    /// <summary>Only while the bank is open, as after a winter ashore.</summary>
    public Action Ruin() =>
        site.Circuit.IsConnected
            ? null
            : Jump(isRuined => site.Set("offset_v", isRuined ? (Value - 3.3) * Battery.Cells.CellCount : 0, Battery));

    /// <summary>The other cells are lower by as much, so that nothing but that cell's voltage shows it.</summary>
    private Action Damage(double extraVolts) =>
        Jump(isDamaged =>
        {
            double volts = isDamaged ? extraVolts * 1.2 : 0;
            site.Set("bms_failed", isDamaged, Battery);
            site.Set("cell_offset_v", volts, Battery);
            site.Set("offset_v", 0 - volts, Battery);
        });

    private Action Jump(Action<bool> change) =>
        While(isOn =>
        {
            site.JumpedAt = site.Now;
            change(isOn);
        });

    private Action Seeded(Func<Action> begin)
    {
        site.Set("seed", incident.Target);
        return begin();
    }
}
