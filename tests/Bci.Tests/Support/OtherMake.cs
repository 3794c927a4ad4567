using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Logs;
using Bci.CanOpen.Nodes;
using Bci.CanOpen.Text;
using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Switching;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Simulation.Bus;
using Bci.Simulation.Rigs;
using Bci.Testing;

namespace Bci.Tests.Support;

/// <summary>A bank of one battery that the simulator does not have. The test puts its nodes and frames on the bus.</summary>
internal sealed class OtherMake
{
    public const string Demands = """
        demands = [
          "battery.nominal_v", "battery.end_of_charge_v", "battery.end_of_discharge_v",
          "battery.capacity_ah", "battery.max_charge_a", "battery.max_discharge_a",
        ]

        """;

    public OtherMake(BatteryProfile profile, double nominalVolts, int masterNodeId = 1)
    {
        Dictionary<Setting, double> limits = new()
        {
            [SettingTable.NominalVoltage] = nominalVolts,
            [SettingTable.EndOfChargeVoltage] = 1.15 * nominalVolts,
            [SettingTable.EndOfDischargeVoltage] = 0.875 * nominalVolts,
            [SettingTable.Capacity] = 100,
            [SettingTable.MaxChargeCurrent] = 40,
            [SettingTable.MaxDischargeCurrent] = 100,
        };
        Bench = new Bench(
            new RigOptions
            {
                Series = 1,
                Parallel = 1,
                ListsBatteries = false,
                MasterNodeId = masterNodeId,
                Profile = profile.Completed(limits),
            });
        Bench.Rules.ForeignIdsBelongTo = profile.IsAloneOnBus ? profile.BatteryIds.First : null;
        Bench[11].Cable.IsPluggedIn = false;
    }

    public Bench Bench { get; }

    public BatteryValues Values => Bench.Supervisor.Bank.Batteries[0];

    public double ChargeLimitAmperes => Bench.Supervisor.Limits.Target.Amperes;

    public static OtherMake Of(string lines, double nominalVolts = 48) =>
        new(ProfileReader.Read(Demands + lines, "own.toml", _ => null), nominalVolts);

    public static OtherMake BuiltIn(string name, double nominalVolts, int masterNodeId = 1) =>
        new(BuiltInProfiles.Find(name), nominalVolts, masterNodeId);

    /// <summary>Each object is written as "INDEX:SUB".</summary>
    public ObjectDictionary AddNode(int nodeId, params (string At, DataType Type, long Value)[] objects)
    {
        string eds = string.Concat(objects.Append(("0x1017:0", DataType.Unsigned16, 1000)).Select(Section));
        return AddNode(nodeId, EdsFile.Parse(eds));

        static string Section((string At, DataType Type, long Value) each)
        {
            ObjectAddress at = ObjectAddress.Parse(each.At);
            string name = at.Sub == 0 ? $"{at.Index:X4}" : $"{at.Index:X4}sub{at.Sub:X}";
            return $"[{name}]\nParameterName=x\nDataType={(int)each.Type}\nAccessType=rw\nDefaultValue={each.Value}\n";
        }
    }

    public ObjectDictionary AddNode(int nodeId, EdsFile eds)
    {
        LocalNode node = null;
        Cable = Bench.Rig.MasterBus.Attach((in frame, now) => node.Receive(frame, now));
        node = new LocalNode(new ObjectDictionary(eds.Entries, nodeId), nodeId, Cable);
        Bench.Rig.Clock.Add(node.Step);
        return node.Dictionary;
    }

    /// <summary>Of the node that was added last.</summary>
    public SimulatedBus.Tap Cable { get; private set; }

    /// <summary>Twice a second, what the function then gives, written as candump does.</summary>
    public void Broadcast(Func<string[]> frames)
    {
        SimulatedBus.Tap cable = Bench.Rig.MasterBus.Attach((in _, _) => { });
        Bench.Rig.Clock.Add(now =>
        {
            Array.ForEach(frames(), frame => cable.Send(CanFrame.Parse(frame)));
            return now + TimeSpan.FromSeconds(0.5);
        });
    }

    /// <summary>Plays a log of the corpus over and over, without the errors of a bus whose nodes have gone.</summary>
    public void Play(string name)
    {
        var lines = TextFile.StreamLines(Repository.Corpus($"logs/{name}.trc"));
        LoggedFrame[] log = [.. CanLog.Read(lines, _ => { }).Where(logged => !logged.Frame.IsError)];
        SimulatedBus.Tap cable = Bench.Rig.MasterBus.Attach((in _, _) => { });
        int next = 0;
        Bench.Rig.Clock.Add(now =>
        {
            cable.Send(log[next].Frame);
            double gapSeconds = next + 1 < log.Length ? log[next + 1].Seconds.Value - log[next].Seconds.Value : 0.01;
            next = (next + 1) % log.Length;
            return now + TimeSpan.FromSeconds(Math.Max(gapSeconds, 1e-6));
        });
    }

    /// <summary>Returns the batteries that it stored.</summary>
    public IReadOnlyList<int> Scan()
    {
        Assert.Equal(Refusal.None, Bench.Run(1).Give(Command.Scan));
        Bench.Until(() => !Bench.Rig.Controller.IsScanning, 5);
        return Bench.Rig.Storage.Stored.ScannedBatteries;
    }

    public Bench Connect()
    {
        Assert.Single(Scan());
        return Bench.Connected().Run(1);
    }

    public string[] Sent(int id) => [.. Bench.MasterFrames.Where(sent => sent.Frame.Id == id).Select(sent => $"{sent.Frame}")];
}
