using Bci.Benchmarks;

if (args is ["bare", var port, var file])
{
    BareTransport.Serve(int.Parse(port), file);
    return 0;
}

if (args is ["poll", var busPort, var requestsPerSecond])
{
    BarePoller.Poll(int.Parse(busPort), double.Parse(requestsPerSecond));
    return 0;
}

// The contactors' files belong in memory, as sysfs is.
Environment.SetEnvironmentVariable("TMPDIR", "/dev/shm");
Dictionary<string, Func<Task>> measures = new()
{
    ["alarm"] = Latency.OfAlarmAsync,
    ["sdo"] = Latency.OfSdoAsync,
    ["start"] = Footprint.StartAsync,
    ["load"] = Footprint.LoadAsync,
    ["blocked"] = Footprint.BlockedAsync,
    ["steps"] = () => Task.Run(InProcess.Steps),
    ["mixed"] = MixedBank.MeasureAsync,
    ["page"] = PageSpeed.MeasureAsync,
    ["disk"] = () => Task.Run(DiskWear.Measure),
    ["simulator"] = () => Task.Run(InProcess.Simulator),
    ["scenarios"] = Tools.ScenariosAsync,
    ["replay"] = Tools.ReplayAsync,
    ["eds"] = () => Task.Run(InProcess.Eds),
};
if (args.Except(measures.Keys).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine($"'{unknown}' is none of {string.Join(", ", measures.Keys)}.");
    return 2;
}

foreach (string name in args is [] ? [.. measures.Keys] : args)
{
    Console.WriteLine($"== {name}");
    await measures[name]();
}

return 0;
