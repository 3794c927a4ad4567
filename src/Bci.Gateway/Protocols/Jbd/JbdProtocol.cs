using Bci.CanOpen;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Protocols.Jbd;

/// <summary>One pack with a JBD BMS, on its UART or its RS485 port.</summary>
internal sealed class JbdProtocol : SerialProtocol
{
    public override string Name => "jbd";

    public override int? UsualBaud => 9600;

    public override string Cabling => "serial cable";

    public override IdRange PossibleIds => new(JbdCodec.Address, JbdCodec.Address);

    public override PlaceReader PlacesIn(TomlReader toml, EdsFile? eds) =>
        new FlagFieldReader(toml, JbdDriver.Protections, JbdDriver.Switches);

    public override Topic[] TopicsOf(BatteryProfile profile) => JbdDriver.Topics;

    public override LineTiming TimingOf(BatteryProfile profile, int baud) =>
        new(baud, Pause: TimeSpan.FromMilliseconds(50), Timeout: TimeSpan.FromMilliseconds(500), BytesEachRound: 130);

    public override SerialCodec NewCodec(BatteryProfile profile) => new JbdCodec();

    public override PackDriver NewDriver(int address, DriverContext context, TimeSpan now) =>
        new JbdDriver(address, context, now);
}
