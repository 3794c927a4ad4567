using Bci.CanOpen;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Ascii;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Protocols.Pace;

/// <summary>Packs with a PACE BMS, in its own protocol 25.</summary>
internal sealed class PaceProtocol : SerialProtocol
{
    public override string Name => "pace";

    public override int? UsualBaud => 9600;

    public override PlaceReader PlacesIn(TomlReader toml, EdsFile? eds) =>
        new FlagFieldReader(
            toml,
            PaceDriver.Protections,
            PaceDriver.Switches,
            PaceDriver.Faults,
            PaceDriver.Warnings,
            PackBlocks.States);

    public override Topic[] TopicsOf(BatteryProfile profile) => PaceDriver.Topics;

    /// <summary>With the longest tails that have been seen.</summary>
    public override LineTiming TimingOf(BatteryProfile profile, int baud) =>
        new(baud, Pause: TimeSpan.FromMilliseconds(100), Timeout: TimeSpan.FromMilliseconds(500), BytesEachRound: 330);

    public override SerialCodec NewCodec(BatteryProfile profile) => new PaceCodec();

    public override PackDriver NewDriver(int address, DriverContext context, TimeSpan now) =>
        new PaceDriver(address, context, now);
}
