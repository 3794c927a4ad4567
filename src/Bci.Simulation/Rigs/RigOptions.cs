using Bci.Core.Configuration;
using Bci.Core.Wiring;
using Bci.Gateway.Modules;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;

namespace Bci.Simulation.Rigs;

/// <summary>What a <see cref="Rig"/> is built of.</summary>
internal sealed record RigOptions
{
    public Mode Mode { get; init; }

    public int MasterNodeId { get; init; } = 1;

    public int SlaveNodeId { get; init; } = 1;

    public int Series { get; init; } = 4;

    public int Parallel { get; init; } = 2;

    public BatteryKind Batteries { get; init; } = new();

    /// <summary>Their packs come on top of <see cref="Parallel"/>.</summary>
    public IReadOnlyList<RigGroup> Groups { get; init; } = [];

    public BatteryProfile? Profile { get; init; }

    /// <summary>Whether the configuration lists the batteries, or leaves them to a scan.</summary>
    public bool ListsBatteries { get; init; } = true;

    /// <summary>Whether it leaves the asking to another master, also where no pack is one.</summary>
    public bool Listens { get; init; }

    /// <summary>Without them, the bank is always on the DC bus.</summary>
    public bool HasContactors { get; init; } = true;

    /// <summary>Wired besides the three contactors.</summary>
    public IReadOnlyList<Line> Lines { get; init; } = [];

    /// <summary>Whether the lines are on a CANopen I/O module, each on the channel of its own number.</summary>
    public bool UsesIoModule { get; init; }

    public bool IoModuleHasPdo { get; init; } = true;

    public IReadOnlyDictionary<Setting, double> Settings { get; init; } = new Dictionary<Setting, double>();

    public ModuleKind? SlaveModule { get; init; }

    public ModuleKind? Rs485Module { get; init; }

    public ModuleOptions ModuleOptions { get; init; } = new();

    /// <summary>Where the batteries are on a serial line.</summary>
    public int? Baud { get; init; }

    public TimeSpan Start { get; init; } = TimeSpan.FromSeconds(100);

    /// <summary>Whether a relay cuts the coils' supply when io.watchdog stops toggling.</summary>
    public bool HasDeadMan { get; init; }

    public TimeSpan? ModbusWatchdog { get; init; }

    public IFlightLog? FlightLog { get; init; }

    public IReadOnlyList<int> IgnoredBatteries { get; init; } = [];
}
