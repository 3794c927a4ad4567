using Bci.Core.Configuration;
using Bci.Gateway.Setup;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Watching;
using Bci.Simulation.Changes;

namespace Bci.Host.Scenarios;

/// <summary>A simulated plant with a controller on it, on the virtual clock or in another process.</summary>
internal interface IBench
{
    SimulatedPlant Plant { get; }

    IReadOnlyList<Group> Groups => [];

    /// <summary>The controller's.</summary>
    Settings Settings { get; }

    /// <summary>How much later than it happens something may be seen.</summary>
    TimeSpan Lag { get; }

    /// <summary>The last few.</summary>
    IEnumerable<TimedEvent> Events { get; }

    /// <summary>Null while the controller does not answer.</summary>
    StatusReport? ReadStatus();

    Answer Send(RequestStep request);

    /// <summary>Returns earlier when something is worth a look.</summary>
    void RunToward(TimeSpan end);
}
