using Bci.CanOpen;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Simulation.Batteries;

namespace Bci.Tests.Protocols;

public class PolledWithPdosContract : ProtocolContract
{
    internal override BatteryKind Kind => new(PdoSupport.Mappable);

    internal override void Reboot() => ((SimulatedBattery)Victim).Reboot();
}

public class PolledBySdoContract : PolledWithPdosContract
{
    internal override BatteryKind Kind => new(PdoSupport.None, SendsEmergencies: false);
}

public class BroadcastContract : ProtocolContract
{
    internal override BatteryKind Kind => BatteryKind.Of(Brand.Varta);
}

public class PylontechCanContract : ProtocolContract
{
    private static readonly uint[] OtherIds =
        [0x110, 0x30F, 0x37A, 0x385, 0x70D, 0x081, 0x356 | CanFrame.ExtendedFlag, 0x359 | CanFrame.RemoteFlag];

    internal override BatteryKind Kind => BatteryKind.Of(Brand.PylontechCan);

    internal override (double Volts, double Amperes) Tolerance => (0.06, 0.06);

    /// <summary>What makes send among their own modules, with a frame that looks like a heartbeat.</summary>
    internal override IEnumerable<CanFrame> Noise(Random random) =>
        random.GetItems(OtherIds, 50).Select(rawId => new CanFrame(rawId, random.Next(9), (ulong)random.NextInt64()));
}

public class DiscoverCanContract : PylontechCanContract
{
    internal override BatteryKind Kind => BatteryKind.Of(Brand.DiscoverCan);
}

public class DeyeCanContract : PylontechCanContract
{
    internal override BatteryKind Kind => BatteryKind.Of(Brand.DeyeCan);
}

public class ModbusTcpContract : ProtocolContract
{
    internal override BatteryKind Kind => BatteryKind.Of(ModbusPack.Brand);

    internal override BatteryProfile Profile => ProfileReader.Read(ModbusPack.Profile, "pack.toml", _ => null);

    /// <summary>TCP damages no message, but a server may send one that nobody waits for.</summary>
    internal override IEnumerable<CanFrame> Noise(Random random)
    {
        ((ModbusPack)Victim).Unasked = [0xFF, (byte)random.Next(256), 0, 0, 0, 5, (byte)Victim.NodeId, 3, 2, 0xFF, 0xFF];
        return [];
    }
}

public class ContractCoverageTests
{
    [Fact]
    public void Every_registered_protocol_is_held_to_the_contract()
    {
        IEnumerable<string> covered =
            from type in typeof(ProtocolContract).Assembly.GetTypes()
            where type.IsSubclassOf(typeof(ProtocolContract)) && !type.IsAbstract
            select ((ProtocolContract)Activator.CreateInstance(type)).Profile.ProtocolName;

        Assert.Equal(ProtocolRegistry.All.Select(protocol => protocol.Name).Order(), covered.Distinct().Order());
    }
}
