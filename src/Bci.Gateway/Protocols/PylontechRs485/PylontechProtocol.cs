using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Ascii;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Protocols.PylontechRs485;

/// <param name="CapacityPerAh">Pylontech counts in mAh, and some of its imitations in 10 mAh.</param>
internal sealed record PylontechOptions(double CapacityPerAh) : ProtocolOptions;

/// <summary>Pylontech's commands for single modules.</summary>
internal sealed class PylontechProtocol : SerialProtocol
{
    public override string Name => "pylontech-rs485";

    public override int? UsualBaud => 115_200;

    public override IdRange PossibleIds => new(0, CobId.MaxNodeId);

    public override PlaceReader PlacesIn(TomlReader toml, EdsFile? eds) =>
        new FlagFieldReader(
            toml,
            PylontechDriver.Protections,
            PylontechDriver.Switches,
            PylontechDriver.Status,
            PylontechDriver.FailedCells,
            PackBlocks.States);

    public override Topic[] TopicsOf(BatteryProfile profile) => PylontechDriver.Topics;

    public override LineTiming TimingOf(BatteryProfile profile, int baud) =>
        new(baud, Pause: TimeSpan.FromMilliseconds(50), Timeout: TimeSpan.FromMilliseconds(500), BytesEachRound: 335);

    public override SerialCodec NewCodec(BatteryProfile profile) => new PylontechCodec();

    public override PackDriver NewDriver(int address, DriverContext context, TimeSpan now) =>
        new PylontechDriver(address, context, now);

    protected override ProfileFields ReadOwnFields(TomlReader toml, PlaceReader places) =>
        base.ReadOwnFields(toml, places) with { Options = new PylontechOptions(toml.Number("capacity_per_ah", 1, 1000) ?? 1000) };
}
