using Bci.Host.Interfaces.Reports;
using Bci.Host.Platform;
using Bci.Simulation.Plant;
using Bci.SystemTests.Support;
using Bci.Testing;

namespace Bci.Benchmarks;

/// <summary>The published daemon on a 4S25P bank of the published simulator, with a broker, and a tap on each port.</summary>
internal sealed class Plant : IDisposable
{
    private readonly TemporaryFolder _wiring = new();
    private readonly CancellationTokenSource _end = new();
    private Served _sim = null!;

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public Mosquitto Broker { get; } = new();

    public Installed Bci { get; private set; } = null!;

    /// <summary>Only where the tap was asked for.</summary>
    public Tap Master { get; private set; } = null!;

    public Tap Slave { get; } = new();

    public string BatteriesBus => _sim.Bus("can0");

    public string MainHigh => Path.Combine(_wiring.Path, "main_high");

    public static async Task<Plant> StartAsync(string pdos = "mappable", bool isTapped = false, bool hasMqtt = true)
    {
        var plant = new Plant();
        await plant.Broker.StartAsync();
        plant._sim = await Served.StartAsync(
            $"sim --series 4 --parallel 25 --charger 0 --pdos {pdos} --io-dir {plant._wiring.Path}");
        plant.Master = new Tap(plant._sim.Bus("can0"));
        plant.Bci = new Installed(
            $$"""
            master.bus = '{{(isTapped ? plant.Master.Address : plant._sim.Bus("can0"))}}'
            slave.bus = '{{(isTapped ? plant.Slave.Address : plant._sim.Bus("can1"))}}'
            bank = { series = 4, parallel = 25, batteries = [{{string.Join(", ", SimulatedBank.NodeIds(4, 25))}}] }
            io.bus_voltage = 'file:{{plant._wiring.Path}}/bus_voltage'
            {{(hasMqtt ? plant.Broker.Lines : "")}}
            """,
            plant._wiring.Path);
        await plant.Bci.StartAsync();
        return plant;
    }

    public async Task<StatusReport> StatusAsync() =>
        System.Text.Json.JsonSerializer.Deserialize(
            await Http.GetStringAsync($"{Bci.Url}api/v1/status"),
            ReportJson.Default.StatusReport
        )!;

    public async Task<bool> GiveAsync(string command) =>
        (
            await Http.PostAsync($"{Bci.Url}api/v1/commands", new StringContent($$"""{"command": "{{command}}"}"""))
        ).IsSuccessStatusCode;

    public async Task ConnectAsync()
    {
        await Eventually.GetAsync(() => GiveAsync("on"), isAccepted => isAccepted);
        await Eventually.TrueAsync(() => File.ReadAllText(MainHigh).StartsWith('1'));
    }

    /// <summary>Open pages, and a script that asks for the status without much rest.</summary>
    public void KeepBusy(int pages, bool polls)
    {
        for (int page = 0; page < pages; page++)
        {
            _ = Task.Run(async () =>
                await (await Http.GetStreamAsync($"{Bci.Url}api/v1/stream")).CopyToAsync(Stream.Null, _end.Token));
        }

        _ = Task.Run(async () =>
        {
            for (; polls; await Task.Delay(50, _end.Token))
            {
                await Http.GetByteArrayAsync($"{Bci.Url}api/v1/status");
            }
        });
    }

    public void Dispose()
    {
        _end.Cancel();
        Array.ForEach<IDisposable>([Bci, _sim, Broker, Master, Slave, Http, _end, _wiring], part => part.Dispose());
    }
}
