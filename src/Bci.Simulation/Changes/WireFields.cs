using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Gateway.Wires;
using Bci.Simulation.Bus;
using static Bci.Simulation.Changes.PlantField;

namespace Bci.Simulation.Changes;

/// <summary>What can be done to the buses and the lines.</summary>
internal static class WireFields
{
    // begin table
    public static readonly PlantField[] All =
    [
        Number("seed", 0, int.MaxValue, "Seeds the random choice of the frames that are lost or delayed.", (it, seed) => it.Plant.Random = new Random((int)seed)).As(Severity.Everyday),
        Number("lost_frames_percent", 0, 100, "This share of the frames on the batteries' bus is lost.", (it, percent) => it.Bus.Interference = percent > 0 ? it.Plant.Random.Loss(percent / 100) : null).OfBus(),
        Number("noise_percent", 0, 100, "This share is lost, repeated or delayed. It replaces lost_frames_percent.", (it, percent) => it.Bus.Interference = percent > 0 ? it.Plant.Random.Noise(percent / 100) : null).OfBus(),
        Event("lose_frame", "The next frame is lost.", it => it.Bus.SpoilNextFrame(new FrameFate(IsLost: true))).OfBus().As(Severity.Glitch),
        Number("delay_frame_ms", 0, 500, "The next frame is this late.", (it, ms) => it.Bus.SpoilNextFrame(new FrameFate(Delay: TimeSpan.FromMilliseconds(ms)))).OfBus().As(Severity.Glitch),
        Number("foreign_load_percent", 0, 100, "Others fill this share of the batteries' bus with frames of high priority.", (it, percent) => it.Section.ForeignLoad = percent / 100)
            .OfBus().Needs(it => !it.Bus.IsSerial, "the batteries are not on CAN"),
        BusOff("master_bus_off", Port.Master, "The controller is bus-off on the master bus. A controller outside the simulator sees a silent bus instead.").OfBus(),
        BusOff("slave_bus_off", Port.Slave, "The controller is bus-off on the slave bus. A controller outside the simulator sees a silent bus instead.").Needs(it => it.Section.HasSlaveBus, "the slave bus is not simulated"),
        Input(Line.OnInput),
        Input(Line.OffInput),
        Input(Line.PrechargeInput),
        Input(Line.ResetInput),
        Optional("false_bus_voltage_v", 0, 2000, "The sensor of the DC bus shows this.", (it, volts) => it.Lines.FalseBusVolts = volts).Wired(Line.BusVoltage),
        Choice<Line>("broken_line", "This line can be neither read nor written.", (it, line) => it.Lines.Break(line, isBroken: true)).OfLocalLine(),
        Choice<Line>("mended_line", "This line works again.", (it, line) => it.Lines.Break(line, isBroken: false)).OfLocalLine(),
        Choice<Line>("stray_close", "Another program writes 1 to this line.", (it, line) => it.Lines.Overwrite(line, level: true), line => line.IsContactor).OfLocalLine(),
        Choice<Line>("stray_open", "Another program writes 0 to this line.", (it, line) => it.Lines.Overwrite(line, level: false), line => line.IsContactor).OfLocalLine(),
    ];
    // end table

    private static PlantField OfBus(this PlantField field) =>
        field.Needs(it => it.Section.Bus is not null, "this bus is not simulated. Name a substring");

    private static PlantField Wired(this PlantField field, Line line) =>
        field.Needs(it => it.Section.Lines?.IsWired(line) == true, $"io.{Names.SnakeCase(line)} is not wired");

    private static PlantField OfLocalLine(this PlantField field) =>
        field
            .As(Severity.WiringFault)
            .Needs(it => it.Section is { Lines: not null, Rig: null or { IoModule: null } }, "no local line is simulated")
            .Needs((it, name) => Names.Parse<Line>(name as string) is not { } line || it.Lines.IsWired(line), "it is not wired");

    private static PlantField BusOff(string name, Port port, string help) =>
        Switch(name, help, (it, isOff) => it.Section.SetBusOff(port, isOff)) with { DiffersInRealTime = true };

    private static PlantField Input(Line line) =>
        Switch(Names.SnakeCase(line), "Holds this wired input, or lets it go.", (it, isDown) => it.Lines.Press(line, isDown))
            .Wired(line)
            .As(Severity.Everyday);
}
