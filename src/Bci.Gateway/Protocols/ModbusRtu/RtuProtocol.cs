using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Modbus;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Protocols.ModbusRtu;

/// <summary>Any pack on Modbus RTU, as its profile describes it. A pack's id is its unit, and it is only ever read.</summary>
internal sealed class RtuProtocol : SerialProtocol
{
    /// <summary>A request, and what its reply has beside the data.</summary>
    private const int BytesAroundData = 13;

    public override string Name => "modbus-rtu";

    public override int? UsualBaud => 9600;

    public override bool HasOwnSwitches => false;

    public override bool HasPlaces => true;

    /// <summary>Some makes answer as unit 0, which is a broadcast to others.</summary>
    public override IdRange PossibleIds => new(0, CobId.MaxNodeId);

    public override bool Suits(TomlReader profile) => profile.HasKeyNamed("count", "read");

    public override PlaceReader PlacesIn(TomlReader toml, EdsFile? eds) => new RegisterPlaceReader(toml) { HasCoils = true };

    public override Topic[] TopicsOf(BatteryProfile profile) => OptionsOf(profile).Topics;

    public override LineTiming TimingOf(BatteryProfile profile, int baud) =>
        new(
            baud,
            OptionsOf(profile).Pause,
            Timeout: TimeSpan.FromMilliseconds(300),
            BytesEachRound: OptionsOf(profile).ReadsEachRound.Sum(read => BytesAroundData + read.DataBytes));

    public override SerialCodec NewCodec(BatteryProfile profile) => new RtuCodec(OptionsOf(profile).Reads);

    public override PackDriver NewDriver(int address, DriverContext context, TimeSpan now) =>
        new RtuDriver(address, OptionsOf(context.Profile), context, now);

    public override string Describe(int command) => $"{ModbusRead.Of(command)}";

    protected override ProfileFields ReadOwnFields(TomlReader toml, PlaceReader places)
    {
        ProfileFields fields = base.ReadOwnFields(toml, places);
        return fields with { Options = new RtuOptionsReader(toml, places).Read(fields.Objects) };
    }

    private static RtuOptions OptionsOf(BatteryProfile profile) => (RtuOptions)profile.Options!;
}
