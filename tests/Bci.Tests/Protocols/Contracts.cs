using Bci.CanOpen;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Tests.Support;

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

public class SeplosContract : ProtocolContract
{
    private readonly AsciiFrame _reply = new();

    internal override BatteryKind Kind => BatteryKind.Of(Brand.Seplos);

    /// <summary>Bytes at any moment, also in the middle of a reply.</summary>
    internal override IEnumerable<CanFrame> Noise(Random random) =>
        [new CanFrame(0, random.GetItems<byte>([0, 0xFF, (byte)'~', (byte)'\r', (byte)'2', (byte)'0'], 8))];

    /// <summary>With a length field and a checksum that are right.</summary>
    internal override IEnumerable<CanFrame> Shorten(CanFrame frame)
    {
        var line = new Recorded();
        foreach (byte next in frame.ToArray())
        {
            if (_reply.Take(next) && !_reply.Data.IsEmpty)
            {
                AsciiFrame.Send(line, _reply.Address, _reply.Code, _reply.Data[..^1]);
            }
        }

        return line.Frames;
    }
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
            where type.IsSubclassOf(typeof(ProtocolContract))
            select ((ProtocolContract)Activator.CreateInstance(type)).Profile.ProtocolName;

        Assert.Equal(ProtocolRegistry.All.Select(protocol => protocol.Name).Order(), covered.Distinct().Order());
    }
}
