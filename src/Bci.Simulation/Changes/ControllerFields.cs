using static Bci.Simulation.Changes.PlantField;

namespace Bci.Simulation.Changes;

internal enum ProcessEvent
{
    Kill,
    Stop,
    Start,
    Boot,
}

internal enum DiskState
{
    Ok,
    Failing,
    Hanging,
}

/// <summary>What can be done to the controller and its neighbours, where they run on the virtual clock.</summary>
internal static class ControllerFields
{
    // begin table
    private static readonly PlantField[] Rows =
    [
        Number("stall_s", 0, 60, "The controller stands still for this long.", (it, seconds) => it.Rig.Stall(TimeSpan.FromSeconds(seconds))),
        Number("stale_samples_s", 0, 60, "Its inputs are not sampled for this long.", (it, seconds) => it.Rig.Lines.HoldSamples(TimeSpan.FromSeconds(seconds))),
        Choice<ProcessEvent>("controller", "Its process is killed, stops as on SIGTERM, starts anew, or starts after a boot.", Befall).As(Severity.WiringFault),
        Choice<DiskState>("disk", "Its disk refuses writes, or never answers.", SetDisk).As(Severity.Everyday),
        Event("io_module_reboot", "The I/O module starts afresh, and drops its outputs.", it => it.Rig.IoModule!.Reboot()).As(Severity.WiringFault)
            .Needs(it => it.Section.Rig is not { IoModule: null }, "there is no I/O module"),
        Switch("plc", "False stops the heartbeat of the PLC.", (it, isAlive) => it.Plant.IsPlcAlive = isAlive)
            .Needs(it => it.Section.Rig is null || it.Plant.IsPlcAlive is not null, "there is no PLC without the setting plc.node_id"),
    ];
    // end table

    public static IEnumerable<PlantField> All =>
        Rows.Select(row => row.Needs(it => it.Section.Rig is not null, "that needs a controller on the virtual clock"));

    private static void SetDisk(Target target, DiskState state)
    {
        target.Rig.Storage.HasStorageFault = state != DiskState.Ok;
        target.Rig.Storage.Hangs = state == DiskState.Hanging;
    }

    private static void Befall(Target target, ProcessEvent what)
    {
        if (what == ProcessEvent.Stop)
        {
            target.Rig.Stop();
            return;
        }

        target.Rig.Kill();
        if (what != ProcessEvent.Kill)
        {
            target.Rig.Start(afterBoot: what == ProcessEvent.Boot);
        }
    }
}
