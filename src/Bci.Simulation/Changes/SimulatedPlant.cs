using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Simulation.Bus;
using Bci.Simulation.Plant;
using Bci.Simulation.Rigs;
using Bci.Simulation.Time;

namespace Bci.Simulation.Changes;

/// <summary>All that is simulated around a controller, whether that runs on the virtual clock or in another process.</summary>
/// <param name="clock">The simulation's.</param>
/// <param name="bank">The batteries and their circuit.</param>
/// <param name="sections">The controller's first, and then those of its string BCIs.</param>
internal sealed class SimulatedPlant(VirtualClock clock, SimulatedBank bank, IReadOnlyList<PlantSection> sections)
{
    /// <summary>Told of each field as it is set.</summary>
    public Action<PlantField>? Changed { get; set; }

    public VirtualClock Clock => clock;

    public SimulatedBank Bank => bank;

    public Circuit Circuit => bank.Circuit;

    public IReadOnlyList<PlantSection> Sections => sections;

    public PlantSection Main => sections[0];

    /// <summary>Decides which frames are hit by noise.</summary>
    public Random Random { get; set; } = new(1);

    /// <summary>Whether it sends its heartbeat. Null where there is none.</summary>
    public bool? IsPlcAlive { get; set; }

    public static SimulatedPlant Around(Rig rig, params IReadOnlyList<Rig> strings) =>
        new(rig.Clock, rig.Bank, [.. strings.Prepend(rig).Select(PlantSection.Of)]);

    /// <summary>The section whose contactors switch this battery.</summary>
    public PlantSection SectionOf(int batteryIndex) =>
        sections.Count == 1 ? Main : sections[1 + (batteryIndex * (sections.Count - 1) / bank.Models.Count)];

    /// <summary>A PLC that does nothing but send its heartbeat.</summary>
    public void AddPlc(SimulatedBus bus, int nodeId)
    {
        SimulatedBus.Tap cable = bus.Attach((in _, _) => { });
        IsPlcAlive = true;
        clock.Add(now =>
        {
            if (IsPlcAlive == true)
            {
                cable.Send(CanFrame.Data(CobId.Heartbeat + nodeId, 1, (ulong)NmtState.Operational));
            }

            return now + TimeSpan.FromSeconds(0.5);
        });
    }

    public void NoteChange(PlantField field) => Changed?.Invoke(field);
}
