using Bci.CanOpen;
using Bci.Core.Quantities;
using Bci.Simulation.Batteries;
using static Bci.Simulation.Changes.PlantField;

namespace Bci.Simulation.Changes;

/// <summary>What can be done to one battery, or to all.</summary>
internal static class BatteryFields
{
    // begin table
    public static readonly PlantField[] All =
    [
        Number("soc_percent", -2, 101, "The state of charge. Below 0 is deep discharge, and above 100 overcharge.", (it, percent) => it.Cells.Soc = percent / 100),
        Number("temperature_c", -40, 80, "The temperature of the cells, and of the air around them.", (it, celsius) => it.Cells.Celsius = it.Cells.AmbientCelsius = celsius),
        Number("cell_temperature_c", -40, 80, "The temperature of the cells alone, which then drifts to that of the air.", (it, celsius) => it.Cells.Celsius = celsius),
        Number("offset_v", -100, 100, "Is added to the battery's voltage, shared among its cells.", (it, volts) => it.Cells.ExtraVolts = volts),
        Number("cell_offset_v", -3, 3, "Is added to the voltage of one cell.", (it, volts) => it.Cells.OddCell = it.Cells.OddCell with { ExtraVolts = volts }),
        Number("cell_soc_offset_percent", -100, 100, "One cell is so much fuller than the others.", (it, percent) => it.Cells.OddCell = it.Cells.OddCell with { SocAhead = percent / 100 }),
        Number("cell_capacity_loss_percent", 0, 90, "One cell is weak, and empty before the others.", (it, percent) => it.Cells.OddCell = it.Cells.OddCell with { CapacityLoss = percent / 100 }),
        Number("cable_ohm", 0.0001, 1, "The resistance of its string's cables, 0.001 at first. Unequal strings share current unevenly.", SetCable).As(Severity.Everyday),
        Number("request_a", 0, 1000, "The most charge current that it asks for.", (it, amperes) => it.Battery.Bms.MaxChargeAmperes = amperes).As(Severity.Everyday),
        Switch("alarm", "It reports an alarm of its own, until this is false or it is reset.", (it, isOn) => it.Battery.Inject(isOn ? Bms.TooHot : default)),
        Number("flags", 0, ushort.MaxValue, "It reports these alarm bits: 1 is cell overvoltage, 2 undervoltage, and 0 none.", (it, bits) => it.Battery.Inject((ushort)bits))
            .Needs((_, bits) => bits is not double number || double.IsInteger(number), "it must be a whole number"),
        Switch("bms_failed", "Its own protection raises no alarm, and always asks for charge.", (it, isOn) => it.Battery.Bms.HasFailed = isOn),
        Switch("plugged", "False pulls its data cable, so that it is silent.", (it, isIn) => it.Battery.Cable.IsPluggedIn = isIn),
        Number("delay_ms", 0, 10_000, "It answers each SDO request this late.", (it, ms) => it.Node.AnswerDelay = TimeSpan.FromMilliseconds(ms)).OfNodes(),
        Event("reboot", "It starts afresh, and forgets its PDO set-up.", it => it.Node.Reboot()).OfNodes(),
        Address("silent_object", "It no longer answers SDO reads of this object.", (it, at) => it.Node.Refusals[at] = SdoAbortCode.Timeout).OfObjects(),
        Address("aborted_object", "It says that it has no such object.", (it, at) => it.Node.Refusals[at] = SdoAbortCode.NoSuchObject).OfObjects(),
        Address("mended_object", "It answers for this object again.", (it, at) => it.Node.Refusals.Remove(at)).OfNodes().As(Severity.Everyday),
        Switch("second_master", "A tool reads it 50 times a second.", ReadAsSecondMaster).OfNodes().As(Severity.Everyday),
        False("false_voltage_v", 0, 1000, Sensor.Volts, "voltage"),
        False("false_current_a", -10_000, 10_000, Sensor.Amperes, "current").OfCurrentSensors(),
        False("false_temperature_c", -100, 3000, Sensor.Celsius, "temperature"),
        False("false_soc_percent", 0, 250, Sensor.SocPercent, "state of charge"),
        Number("current_error_a", -1000, 1000, "Its current sensor reads this much too high from now on.", (it, amperes) => it.Node.CurrentErrorAmperes = amperes).OfNodes().OfCurrentSensors(),
        Switch("asleep", "It is silent with both switches off, until a charger wakes it or this is false.", (it, isOn) => it.Battery.Switches!.IsAsleep = isOn).OfPacks(),
        Choice<Flow>("switch_off", "It switches its own charge or discharge off.", (it, flow) => it.Battery.Switches!.AlsoOff = flow).OfPacks(),
        Switch("switch_leaks", "Current passes a switch of its own that is off.", (it, isOn) => it.Battery.Switches!.Leaks = isOn).OfPacks(),
    ];
    // end table

    private static PlantField OfNodes(this PlantField field) =>
        field.Needs(it => it.Battery is SimulatedBattery, "these batteries are not read by SDO");

    private static PlantField OfObjects(this PlantField field) =>
        field.OfNodes().Needs(
            (it, at) => at is not string text || it.Node.Has(ObjectAddress.Parse(text)),
            "these batteries have no such object");

    private static PlantField OfCurrentSensors(this PlantField field) =>
        field.Needs(
            it => it.Battery is not SimulatedBattery { MeasuresCurrent: false },
            "plain CiA 418 batteries measure no current");

    private static PlantField OfPacks(this PlantField field) =>
        field.Needs(it => it.Battery.Switches is not null, "these batteries have no switches of their own");

    private static PlantField False(string name, double min, double max, Sensor sensor, string what) =>
        Number(name, min, max, $"Its next {what} reading is this.", (it, value) => it.Battery.MisreportOnce(sensor, value))
            .As(Severity.Glitch);

    private static void SetCable(Target target, double ohms)
    {
        IReadOnlyList<BatteryModel> all = target.Plant.Bank.Models;
        int position = all.Index().First(battery => battery.Item == target.Battery).Index;
        target.Circuit.CableOhms[position * target.Circuit.CableOhms.Length / all.Count] = ohms;
    }

    private static void ReadAsSecondMaster(Target target, bool isReading)
    {
        if (isReading)
        {
            target.Section.SecondMaster.Start(target.Battery.NodeId, target.Plant.Random);
        }
        else
        {
            target.Section.SecondMaster.Stop();
        }
    }
}
