using Bci.CanOpen;
using Bci.Core.Configuration;
using Bci.Gateway.Profiles;
using Bci.Gateway.Service;
using Bci.Gateway.Toml;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols.Seplos;

/// <summary>Packs with a Seplos V2 BMS, asked in turn on an RS485 line.</summary>
internal sealed class SeplosProtocol : BatteryProtocol
{
    private static readonly Quantity[] Quantities =
    [
        Quantity.Voltage,
        Quantity.Alarms,
        Quantity.ChargeRequest,
        Quantity.Current,
        Quantity.Temperature,
        Quantity.Soc,
        Quantity.CellVoltageMin,
        Quantity.CellVoltageMax,
    ];

    public override string Name => "seplos";

    public override int? UsualBaud => SeplosLine.UsualBaud;

    public override bool HasOwnSwitches => true;

    public override IdRange PossibleIds => new(0, SeplosBus.MaxPacks - 1);

    public override ServiceCommandGroup ServiceCommands => SeplosCommands.Group;

    /// <summary>The protocol fixes the fields, so a profile lists none.</summary>
    public override ProfileFields ReadFields(TomlReader toml, PlaceReader places)
    {
        ProfileObject[] objects =
        [
            .. Quantities.Select(quantity => new ProfileObject(quantity, default, DataType.Unsigned32, 1, null)),
        ];
        return new ProfileFields(objects, SeplosFlags.Registers);
    }

    /// <summary>Two questions and their answers have 324 characters, and a pack takes a moment to answer.</summary>
    public override double? SecondsForEachBattery(int bitsPerSecond) =>
        (324 * 10.0 / bitsPerSecond) + (2 * (SeplosLine.GapAt(bitsPerSecond).TotalSeconds + 0.03));

    public override double MinMissingAfterSeconds(Settings settings, int batteryCount, int bitsPerSecond) =>
        Math.Round(SettingTable.SecondsForRound(settings), 1);

    public override BatteryBus Open(DriverContext context) => new SeplosBus(context);

    public override BatteryBus Listen(DriverContext context) => new SeplosListener(context);

    public override IEnumerable<TimedFrame> WithoutSerialNumbers(IEnumerable<TimedFrame> capture) =>
        SeplosListener.WithoutSerialNumbers(capture);
}
