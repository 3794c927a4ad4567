using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Service;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Protocols.Seplos;

/// <summary>Packs with a Seplos V2 BMS.</summary>
internal sealed class SeplosProtocol : SerialProtocol
{
    public const int BaudOfPackBus = 19_200;

    public override string Name => "seplos";

    public override int? UsualBaud => BaudOfPackBus;

    public override ServiceCommandGroup ServiceCommands => SeplosCommands.Group;

    /// <summary>On the slow port, frames that follow sooner are taken for one.</summary>
    public static LineTiming TimingAt(int baud) =>
        new(
            baud,
            Pause: TimeSpan.FromMilliseconds(baud < BaudOfPackBus ? 200 : 30),
            Timeout: TimeSpan.FromMilliseconds(500),
            BytesEachRound: 324);

    public override Topic[] TopicsOf(BatteryProfile profile) => SeplosDriver.Topics;

    public override LineTiming TimingOf(BatteryProfile profile, int baud) => TimingAt(baud);

    public override SerialCodec NewCodec(BatteryProfile profile) => new SeplosCodec();

    public override PackDriver NewDriver(int address, DriverContext context, TimeSpan now) =>
        new SeplosDriver(address, context, now);

    /// <summary>The protocol fixes the flags too, so a profile lists none.</summary>
    protected override ProfileFields ReadOwnFields(TomlReader toml, PlaceReader places) =>
        new([.. FlagFieldReader.FixedObjects, FlagFieldReader.FixedObject(Quantity.Alarms)], SeplosFlags.Registers);
}
