using Bci.Core.Wiring;

namespace Bci.Simulation.Plant;

/// <summary>The wires between one controller and its contactors, as a rig sees and disturbs them.</summary>
internal interface IPlantLines
{
    /// <summary>The controller has changed an output.</summary>
    Action? Switched { get; set; }

    /// <summary>What the sensor of the DC bus shows in place of the truth.</summary>
    double? FalseBusVolts { get; set; }

    bool IsWired(Line line);

    bool IsActive(Line line);

    void Press(Line input, bool isDown);

    /// <summary>A broken line can be neither read nor written, and keeps its level.</summary>
    void Break(Line line, bool isBroken);

    /// <summary>Something other than the controller writes an output.</summary>
    void Overwrite(Line output, bool level);
}
