using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Protocols.JkPb;

/// <summary>Packs with a JK-PB inverter BMS, on the RS485 sockets that link them.</summary>
internal sealed class JkProtocol : SerialProtocol
{
    public override string Name => "jk-pb";

    public override int? UsualBaud => 115_200;

    public override int? MasterAddress => 0;

    public override SecretRecord SecretRecord => JkCodec.AnyRecord;

    /// <summary>The master pack takes 4.4 s to try all addresses.</summary>
    protected override double OverheardSecondsToSpare => 9;

    public override PlaceReader PlacesIn(TomlReader toml, EdsFile? eds) =>
        new FlagFieldReader(toml, JkDriver.AlarmWord, JkDriver.Switches);

    public override Topic[] TopicsOf(BatteryProfile profile) => JkDriver.Topics;

    /// <summary>After a shorter pause, packs answer for each other.</summary>
    public override LineTiming TimingOf(BatteryProfile profile, int baud) =>
        new(baud, Pause: TimeSpan.FromMilliseconds(100), Timeout: TimeSpan.FromMilliseconds(220), BytesEachRound: 321);

    public override SerialCodec NewCodec(BatteryProfile profile) => new JkCodec();

    public override PackDriver NewDriver(int address, DriverContext context, TimeSpan now) => new JkDriver(address, context, now);

    /// <summary>Another master may ask for the record with the passwords.</summary>
    public override IFrameSink WithoutSecrets(IFrameSink log) => new HarmlessMessages(new JkCodec(), log);
}
