using System.Net;
using Bci.CanOpen.Links.Socketcand;
using Bci.Gateway.Setup;
using Bci.Host.Platform;
using Bci.Host.Simulator;
using Bci.Simulation.Batteries;
using Bci.Testing;

namespace Bci.Tests.Host;

[Collection(nameof(DaemonTests))]
[Trait("Clock", "Real")]
public sealed class RenumberingTests : IAsyncDisposable
{
    private readonly SocketcandServer _buses = new(new IPEndPoint(IPAddress.Loopback, 0), "can0");
    private readonly CancellationTokenSource _stop = new();
    private readonly TemporaryFolder _folder = new();
    private LiveSimulation _simulation;
    private Task _simulating = Task.CompletedTask;

    [Fact(Explicit = true)]
    public async Task Lone_batteries_are_found_and_only_the_one_that_is_named_gets_the_new_id()
    {
        Start(new BatteryKind());

        Assert.Equal(new Outcome(0, "Battery 12 now answers as 40. Write that on it.\n", ""), await RunAsync("renumber 12 40"));
        Assert.Matches(
            @"^Found 3 batteries: 11, 13, 40.\nNode +Device\n +11 +a battery\n +13 +a battery\n +40 +a battery\n$",
            (await RunAsync("scan")).Output);
        Assert.StartsWith("No controller answers as node 1 on socketcand", (await RunAsync("status")).Error);
    }

    [Theory(Explicit = true)]
    [InlineData("11 13", 1, "Refused: Node id 13 is taken.")]
    [InlineData("50 51", 1, "Refused: Node 50 does not answer.")]
    [InlineData("11 1", 2, "The new node id must be from 2 to 127")]
    [InlineData("11 128", 2, "NEW must be a whole number from 1 to 127")]
    [InlineData("11 20 --profile none", 2, "--profile: there is no profile 'none'")]
    public async Task What_cannot_work_is_refused_by_its_cause(string arguments, int exitCode, string error)
    {
        Start(new BatteryKind());

        await ExpectRefusalAsync(arguments, error, exitCode);
    }

    [Fact(Explicit = true)]
    public async Task Two_batteries_on_one_id_are_not_renumbered()
    {
        Start(new BatteryKind(), isFromFactory: true);
        await _simulation.AskAsync(plant =>
            plant.Bank.Batteries[0].Cable.IsPluggedIn = plant.Bank.Batteries[2].Cable.IsPluggedIn = true);

        await ExpectRefusalAsync("10 11", "Refused: More than one battery has node id 10.");
    }

    [Fact(Explicit = true)]
    public async Task Two_batteries_with_one_serial_number_are_not_renumbered()
    {
        Start(new BatteryKind());
        await _simulation.AskAsync(plant => plant.Bank[13].Node.Dictionary[0x1018, 4].Write(260_011));

        await ExpectRefusalAsync("11 20", "Refused: Another battery has the same serial number as battery 11.");
    }

    [Fact(Explicit = true)]
    public async Task Without_LSS_it_takes_the_profiles_object_or_says_that_there_is_neither()
    {
        Start(new BatteryKind(HasLss: false));
        await ExpectRefusalAsync(
            "11 20",
            "Refused: Battery 11 does not answer LSS, and profile super-b names no node_id object for it.");
        await ExpectRefusalAsync(
            $"11 20 --profile {ProfileWithObject(sub: 3, vendor: "0x123")}",
            "Refused: Battery 11 does not answer LSS");

        // This object takes the number, but is not the node id.
        await ExpectRefusalAsync(
            $"11 20 --profile {ProfileWithObject(sub: 2)}",
            "Refused: Battery 11 was told its new id, but does not answer as 20 alone.");
        Assert.StartsWith(
            "Battery 11 now answers as 20. It did not confirm that it has stored the id",
            (await RunAsync($"renumber 11 20 --profile {ProfileWithObject(sub: 3)}")).Output);
    }

    [Fact(Explicit = true)]
    public async Task A_controller_renumbers_only_while_it_is_open_and_is_not_bypassed()
    {
        await using RunningDaemon bci = await RunningDaemon.StartAsync("master.node_id = 7");
        await bci.ConnectAsync();
        Assert.Equal("Refused: Contactors are closed. Give OFF first.\n", (await bci.RunAsync("renumber 11 12")).Error);
        Assert.StartsWith(
            "Refused: Node 7 is a controller, and must do the renumbering.",
            (await Cli.RunAsync("renumber", "--bus", bci.Bus, "11", "12")).Error);
        Assert.Equal("on", (string)(await bci.RunAsync("status --json")).Json["state"]);

        await bci.RunAsync("off");
        await Eventually.TrueAsync(() => bci.Contactors == "000");
        Assert.StartsWith("Refused: Node id 7 is that of the controller", (await bci.RunAsync("renumber 11 7")).Error);
        Assert.Equal(
            "Battery 11 now answers as 12. Write that on it. Add 12 to the batteries in the configuration file.\n",
            (await bci.OverSlaveBusAsync("renumber 11 12")).Output);
        Assert.Matches("renumbered +renumber +slave_bus +Battery 11 is now 12", (await bci.RunAsync("events")).Output);
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _simulating;
        _simulation?.Dispose();
        await _buses.DisposeAsync();
        _stop.Dispose();
        _folder.Dispose();
    }

    private void Start(BatteryKind kind, bool isFromFactory = false)
    {
        _simulation = new LiveSimulation(
            new SimulationOptions(3, 1, kind, 80, 20, 0, 0) { IsFromFactory = isFromFactory },
            [_buses.AddressOf("can0")],
            null,
            null);
        _simulating = _simulation.RunAsync(_stop.Token);
    }

    private Task<Outcome> RunAsync(string command) =>
        Cli.RunAsync([.. command.Split(' '), "--bus", $"{_buses.AddressOf("can0")}"]);

    private Task<int[]> NodeIdsAsync() =>
        _simulation.AskAsync(plant =>
            plant.Bank.Batteries.SelectMany(battery => (int[])[battery.Node.NodeId, battery.Node.Lss.PendingNodeId]).ToArray());

    private async Task ExpectRefusalAsync(string arguments, string error, int exitCode = 1)
    {
        int[] before = await NodeIdsAsync();
        Outcome outcome = await RunAsync($"renumber {arguments}");

        Assert.StartsWith(error, outcome.Error);
        Assert.Equal(exitCode, outcome.ExitCode);
        Assert.Equal(before, await NodeIdsAsync());
    }

    private string ProfileWithObject(int sub, string vendor = "0x037C")
    {
        _folder.Save(
            "super-b.eds",
            $"{BuiltInProfiles.File("super-b.eds")}\n[5FF0]\nParameterName=Own\nObjectType=8\nDataType=5\n"
                + "AccessType=rw\nCompactSubObj=3\n");
        return _folder.Save(
            "own.toml",
            $"{BuiltInProfiles.File("super-b.toml").Replace("0x037C", vendor)}\n[node_id]\nat = '0x5FF0:{sub}'\n");
    }
}
