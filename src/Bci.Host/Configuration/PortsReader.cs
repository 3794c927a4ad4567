namespace Bci.Host;

/// <summary>Reads [master], [slave] and [rs485], and checks them against the batteries and each other.</summary>
internal sealed class PortsReader
{
    private readonly TomlReader _toml;
    private readonly BatteryProfile _profile;
    private readonly bool _hasBatteries;
    private readonly ModuleKind? _slaveModule;
    private readonly ModuleKind? _rs485Module;

    public PortsReader(TomlReader toml, BatteryProfile profile, Mode mode)
    {
        (_toml, _profile, _hasBatteries) = (toml, profile, mode != Mode.Controller);
        Master = toml.Parsed("master.bus", text => _hasBatteries && profile.Protocol == Protocol.Seplos ? SerialAddress.Parse(text, SeplosLine.UsualBaud) : CanBusAt(text, BatteryBitsPerSecond));
        MasterNodeId = (int)(toml.Whole("master.node_id", 1, CobId.MaxNodeId) ?? 1);
        _slaveModule = ReadModule("slave", "\"can1\"", ModuleKind.OnCan, "canopen");
        _rs485Module = ReadModule("rs485", "\"serial:/dev/ttyUSB1\"", ModuleKind.OnRs485);
        Slave = toml.Parsed("slave.bus", text => CanBusAt(text, _slaveModule?.BitsPerSecond));
        Rs485 = toml.Parsed("rs485.bus", text => SerialAddress.Parse(text, _rs485Module?.BitsPerSecond ?? 9600));
        if (_hasBatteries && !profile.ControllerIds.Any(ids => ids.Contains(MasterNodeId)))
        {
            toml.Refuse("master.node_id", $"master.node_id must be {string.Join(" or ", profile.ControllerIds)} with profile {profile.Name}, not {MasterNodeId}. Set it to {profile.ControllerIds[0].First}, for example.");
        }

        if (mode == Mode.String && _slaveModule is not null)
        {
            toml.Refuse("slave.module", "slave.module must be \"canopen\" on a string BCI, which its controller reads.");
        }

        if (Slave is not null && PlaceOf(Slave) == PlaceOf(Master))
        {
            toml.Refuse("slave.bus", "slave.bus is the same as master.bus. Use another bus, or leave [slave] out: the master bus serves the same objects.");
        }

        if (Rs485 is not null && (PlaceOf(Rs485) == PlaceOf(Master) || PlaceOf(Rs485) == PlaceOf(Slave)))
        {
            toml.Refuse("rs485.bus", "rs485.bus is a port that another bus has. Give it an adapter of its own.");
        }
    }

    public BusAddress? Master { get; }

    public BusAddress? Slave { get; }

    public BusAddress? Rs485 { get; }

    public int MasterNodeId { get; }

    private int BatteryBitsPerSecond => _hasBatteries ? _profile.BitsPerSecond : SlcanAddress.DefaultBitsPerSecond;

    public Installation Complete(Installation installation)
    {
        long? statedBitsPerSecond = _toml.Whole("master.bitrate", 10_000, 1_000_000);
        foreach (WiredLine wired in installation.Lines.Where(wired => wired.At is ModuleLine && Master is SerialAddress))
        {
            _toml.Refuse(WiringReader.KeyOf(wired.Line), $"{WiringReader.KeyOf(wired.Line)} cannot be on a CANopen module, since master.bus is a serial line.");
        }

        return installation with
        {
            MasterNodeId = MasterNodeId,
            SlaveNodeId = (int)(_toml.Whole("slave.node_id", 1, CobId.MaxNodeId) ?? 1),
            MasterBitsPerSecond = (Master as SerialAddress)?.Baud ?? (int)(statedBitsPerSecond ?? (Master as SlcanAddress)?.BitsPerSecond ?? BatteryBitsPerSecond),
            SlaveModule = _slaveModule,
            Rs485Module = _rs485Module,
            ModuleOptions = new(
                (int)(_toml.Whole(OnlyFor("slave.chargers", _slaveModule, "elcon"), 1, ElconModule.MostChargers) ?? 1),
                (int)(_toml.Whole(OnlyFor("slave.instance", _slaveModule, "nmea2000"), 0, 252) ?? 0),
                _toml.Switch(OnlyFor("rs485.negative_discharge_limit", _rs485Module, "pylontech")) == true),
        };
    }

    /// <summary>An SLCAN adapter gets the protocol's usual bit rate, unless its address has one.</summary>
    private static BusAddress CanBusAt(string text, int? usualBitsPerSecond) =>
        BusAddress.Parse(text) is var bus && bus is SlcanAddress adapter && !text.Contains('?', StringComparison.Ordinal) ? adapter with { BitsPerSecond = usualBitsPerSecond ?? adapter.BitsPerSecond } : bus;

    private static string? PlaceOf(BusAddress? bus) => (bus as SerialAddress)?.Path ?? (bus as SlcanAddress)?.Path ?? bus?.ToString();

    private string OnlyFor(string key, ModuleKind? module, string name)
    {
        if (_toml.Has(key) && module?.Name != name)
        {
            _toml.Refuse(key, $"{key} counts only with module = \"{name}\". Take it out.");
        }

        return key;
    }

    private ModuleKind? ReadModule(string table, string exampleBus, ModuleKind[] kinds, params string[] others)
    {
        string? name = _toml.Choice($"{table}.module", [.. others, .. kinds.Select(kind => kind.Name)]);
        ModuleKind? module = Array.Find(kinds, kind => kind.Name == name);
        if (_toml.Has(table))
        {
            _toml.Require($"{table}.bus", exampleBus);
            _toml.Require(others is [] ? $"{table}.module" : table, $"\"{kinds[0].Name}\"");
        }

        if (module?.NeedsSocAndCurrent == true && !(_profile.HasSoc && _profile.MeasuresCurrent && _profile.Has(Quantity.Temperature)))
        {
            _toml.Refuse($"{table}.module", $"Module {name} cannot do without current, state of charge and temperature, and profile {_profile.Name} lacks one of them.");
        }

        return module;
    }
}
