namespace Bci.Host;

/// <summary>Who answers on the master bus, set against who should.</summary>
internal sealed record Roll(int[] Batteries, int[] Others)
{
    private const string Cabling = "Check the supply, the cables, both terminators and the bit rate.";

    /// <summary>A running daemon knows, and has the port.</summary>
    public static Roll Of(StatusReport status) => new(
        [.. status.Batteries.Where(battery => battery.Present).Select(battery => battery.Node).Concat(status.OtherDevices.Where(device => device.IsBattery).Select(device => device.Node)).Order()],
        [.. status.OtherDevices.Where(device => !device.IsBattery).Select(device => device.Node)]);

    /// <summary>A scan, which only reads.</summary>
    /// <exception cref="IOException">The bus cannot be opened.</exception>
    public static Roll Call(DaemonConfiguration configuration, CancellationToken stop)
    {
        using var poller = new Poller();
        using var port = new CanPort(configuration.MasterBus, poller, connectNow: true);
        var master = new MasterBus(configuration.Installation with { Lines = [] }, port, () => { }, MonotonicClock.Now);
        master.Discovery.ScanAll(MonotonicClock.Now);
        for (TimeSpan next = default; master.Discovery.IsScanning; next = master.Step(MonotonicClock.Now))
        {
            stop.ThrowIfCancellationRequested();
            poller.Wait([port], next);
            port.Service();
            for (int count = 0; count < 64 && port.TryReceive(out CanFrame frame); count++)
            {
                master.Receive(frame, MonotonicClock.Now);
            }
        }

        ILookup<bool, int> found = master.Discovery.Devices.ToArray().ToLookup(device => device.IsBattery, device => device.NodeId);
        return new Roll([.. found[true]], [.. found[false]]);
    }

    public IEnumerable<Finding> Judge(Installation installation, int expectedCount)
    {
        const string Key = "bank.batteries";
        yield return Batteries is [_, ..] ? Finding.Ok(Key, $"These answer: {List(Batteries)}.")
            : Others is [] ? Finding.Problem(Key, "Nobody answers.", Cabling)
            : Finding.Problem(Key, $"Nodes {List(Others)} answer, but none as a battery of profile {installation.Profile.Name}.", "Check bank.profile.");
        if (Batteries is [_, ..] && installation.Batteries?.Except(Batteries).ToArray() is [_, ..] silent)
        {
            yield return Finding.Problem(Key, $"These are silent: {List(silent)}.", $"{Cabling} A new battery may still have the factory's id: see 'bci renumber'.");
        }

        if (installation.Batteries is { } listed && Batteries.Except(listed).ToArray() is [_, ..] strangers)
        {
            yield return Finding.Warning(Key, $"These are not listed, and would not be supervised: {List(strangers)}.", "List them, or unplug them.");
        }

        if (installation.Batteries is null && Batteries.Length is > 0 and var count && count != expectedCount)
        {
            yield return Finding.Warning(Key, $"{count} batteries answer, and the layout has {expectedCount}.", "Run 'bci scan', and set bank.series and bank.parallel.");
        }
    }

    public IEnumerable<Finding> JudgeModules(Installation installation) => installation.Lines.Where(wired => wired.At is ModuleLine).Select(wired =>
        ((ModuleLine)wired.At).NodeId is var nodeId && Others.Contains(nodeId) ? Finding.Ok(WiringReader.KeyOf(wired.Line), $"Module {nodeId} answers.")
        : installation.Profile.Protocol == Protocol.Sdo && installation.Profile.BatteryIds.Contains(nodeId) ? Finding.Problem(WiringReader.KeyOf(wired.Line), $"Module {nodeId} is silent.", Cabling)
        : Finding.Warning(WiringReader.KeyOf(wired.Line), $"This profile's scan does not ask module {nodeId}.", "Start the daemon, and run this again."));

    private static string List(int[] nodeIds) => string.Join(", ", nodeIds);
}
