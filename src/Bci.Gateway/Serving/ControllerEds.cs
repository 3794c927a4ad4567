using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Eds;
using Bci.CanOpen.Frames;
using Bci.Gateway.Polling;
using Bci.Gateway.Wires;
using static Bci.CanOpen.DataType;
using static Bci.CanOpen.ObjectAccess;

namespace Bci.Gateway.Serving;

/// <summary>
/// The controller's EDS, made from the tables of objects and settings. eds/bci.eds is a copy of it, which a test keeps
/// current.
/// </summary>
internal static class ControllerEds
{
    private const int PdoTimerMs = 200;

    /// <summary>The default PDOs of CiA 418, and a fourth of each kind that is free to be mapped.</summary>
    private static readonly uint[][] TransmitMappings =
    [
        [0x6010_0010, 0x6000_0008],
        [0x6010_0010, 0x6000_0008, 0x6060_0020],
        [0x6070_0010, 0x6081_0008],
        [],
    ];
    private static readonly uint[][] ReceiveMappings =
    [
        [0x6001_0008],
        [0x6001_0008, 0x6052_0010],
        [0x6001_0008, 0x6052_0010, 0x6080_0008],
        [],
    ];

    private static readonly Lazy<EdsFile> Parsed = new(() =>
        EdsFile.Parse(EdsWriter.Write("bci.eds", "bci", "Battery bank controller, as one CiA 418 battery", AllEntries())));

    public static EdsFile File => Parsed.Value;

    public static (EdsEntry Description, string Meaning) BankName =>
        (Entry(0x3105_00, "Bank name", VisibleString, ReadOnly), "bank.name, in UTF-8");

    /// <summary>The objects that the network writes, other than settings.</summary>
    public static IEnumerable<(EdsEntry Description, string Meaning)> Writable =>
    [
        // Not mappable: a cyclic PDO would repeat an old ON for ever.
        (Entry(0x3100_00, "Command", Unsigned8, ReadWrite), "1 off, 2 on, 3 pre-charge, 4 reset, 5 full scan, 6 stop, 7 wake"),
        (Entry(0x3102_01, "Heater: Control", Unsigned8, ReadWrite), "0 off, 1 on for one run, 2 disabled"),
        (Entry(0x6001_00, "Charger status", Unsigned8, ReadWriteOutput, mappable: true), "1 when the charger is able to charge"),
        (Entry(0x6052_00, "Charge returned", Unsigned16, ReadWriteOutput, mappable: true), "1/8 Ah, from the charger"),
        (Entry(0x6080_00, "Charger state of charge", Unsigned8, ReadWriteOutput, mappable: true), "%, from the charger"),
    ];

    /// <summary>
    /// <paramref name="place"/> is the index, with the sub-index in the lowest byte. The name of an element is "Parent:
    /// Name".
    /// </summary>
    public static EdsEntry Entry(
        int place,
        string name,
        DataType type,
        ObjectAccess access,
        long? value = null,
        bool mappable = false) =>
        new(ObjectAddress.At(place >> 8, place & 0xFF), name.Split(": ")[^1], type, access)
        {
            ParentName = name.Split(": ") is [var parent, _] ? parent : null,
            IsPdoMappable = mappable,
            Default = value is { } number ? EdsValue.Of(type, number) : null,
        };

    private static IEnumerable<EdsEntry> AllEntries() =>
        [
            Entry(0x1000_00, "Device type", Unsigned32, ReadOnly, 0x01A2),
            Entry(0x1001_00, "Error register", Unsigned8, ReadOnly, 0, mappable: true),
            Entry(0x1003_00, "Error history: Number of errors", Unsigned8, ReadWrite, 0),
            .. Enumerable
                .Range(1, 8)
                .Select(sub => Entry(0x1003_00 + sub, $"Error history: Error {sub}", Unsigned32, ReadOnly)),
            Entry(0x1005_00, "COB-ID SYNC", Unsigned32, ReadWrite, CobId.Sync),
            StandardObjects.Text(0x1008, "Device name", "bci"),
            StandardObjects.Text(0x100A, "Software version", ProductInfo.Version),
            Entry(0x1010_01, "Store parameters: Apply and store the settings", Unsigned32, ReadWrite, 1),
            Entry(0x1011_01, "Restore parameters: Go back to the file's settings", Unsigned32, ReadWrite, 1),
            StandardObjects.Variable(0x1014, "COB-ID EMCY", Unsigned32, ReadOnly, CobId.Emergency, addsNodeId: true),
            Entry(0x1015_00, "Inhibit time EMCY", Unsigned16, ReadWrite, 0),
            .. Enumerable
                .Range(1, 4)
                .Select(sub => Entry(0x1016_00 + sub, $"Consumer heartbeat time: Node {sub}", Unsigned32, ReadWrite, 0)),
            Entry(0x1017_00, "Producer heartbeat time", Unsigned16, ReadWrite, 1000),
            Entry(0x1018_02, "Identity: Product code", Unsigned32, ReadOnly, ProductInfo.Code),
            Entry(0x1018_03, "Identity: Revision number", Unsigned32, ReadOnly, 0x0001_0000),
            Entry(0x1021_00, "Store EDS", Domain, ReadOnly),
            Entry(0x1022_00, "Store format", Unsigned8, ReadOnly, 0),
            .. SdoServerEntries(0x1200, "SDO server", CobId.SdoRequest, CobId.SdoResponse),
            .. SdoServerEntries(0x1201, "SDO server for tools", ToolRoute.RequestCobId, ToolRoute.ResponseCobId),
            .. ReceiveMappings.SelectMany(
                (mapping, slot) => StandardObjects.Pdo(transmit: false, slot, StandardObjects.UsualPdoParameters, mapping)),
            .. TransmitMappings.SelectMany(
                (mapping, slot) =>
                    StandardObjects.Pdo(transmit: true, slot, StandardObjects.UsualPdoParameters, mapping, PdoTimerMs)),
            .. BankObjects.Rows.Select(row => row.Description),
            BankName.Description,
            .. Writable
                .Concat(EventObjects.Descriptions)
                .Concat(BatteryObjects.Descriptions)
                .Concat(ToolChannel.Descriptions)
                .Select(row => row.Description),
            .. StringObjects.Descriptions.Concat(ControllerLinkObjects.Descriptions).Select(row => row.Description),
            .. SettingObjects.Descriptions,
        ];

    private static IEnumerable<EdsEntry> SdoServerEntries(int index, string parent, long requestCobId, long responseCobId)
    {
        return [Element(1, "COB-ID request", requestCobId), Element(2, "COB-ID response", responseCobId)];

        EdsEntry Element(int sub, string name, long cobId) =>
            new(ObjectAddress.At(index, sub), name, Unsigned32, ReadOnly)
            {
                ParentName = parent,
                Default = EdsValue.Of(Unsigned32, cobId, addsNodeId: true),
            };
    }
}
