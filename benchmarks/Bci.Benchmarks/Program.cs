using System.Diagnostics;

// Each figure is the median of five runs, after one to warm up.
foreach (PdoSupport pdos in (PdoSupport[])[PdoSupport.Mappable, PdoSupport.None])
{
    var span = TimeSpan.FromMinutes(20);
    Console.WriteLine($"4S2P bank, PDOs {Names.SnakeCase(pdos)}, charging: {span / Median(() => Simulate(pdos, span)):N0} times faster than real time");
}

foreach (int objects in (int[])[5_000, 10_000, 20_000, 40_000])
{
    string text = string.Concat(Enumerable.Range(0x2000, objects).Select(index =>
        $"[{index:X4}]\nParameterName=Object {index}\nObjectType=0x7\nDataType=0x0007\nAccessType=rw\nDefaultValue=$NODEID+0x{index:X}\nPDOMapping=0\n\n"));
    TimeSpan time = Median(() => EdsFile.Parse(text));
    Console.WriteLine($"EDS of {text.Length / 1e6:0.0} MB: {time.TotalMilliseconds:0} ms, {time.TotalMilliseconds / (text.Length / 1e6):0} ms per MB");
}

static void Simulate(PdoSupport pdos, TimeSpan span)
{
    var rig = new Rig(new RigOptions { Batteries = new BatteryKind(pdos), Settings = new Dictionary<Setting, double> { [SettingTable.AutoOn] = 1 } });
    rig.AddCharger().Stage.MaxAmperes = 20;
    rig.Run(span);
    if (rig.Supervisor.State != BankState.On)
    {
        throw new InvalidOperationException("The bank did not stay on, so this measures something else.");
    }
}

static TimeSpan Median(Action work) => Enumerable.Range(0, 6).Select(_ =>
{
    GC.Collect();
    long start = Stopwatch.GetTimestamp();
    work();
    return Stopwatch.GetElapsedTime(start);
}).ToArray()[1..].Order().ElementAt(2);
