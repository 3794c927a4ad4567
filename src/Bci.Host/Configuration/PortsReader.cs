using Bci.CanOpen.Frames;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Serial;
using Bci.CanOpen.Links.Slcan;
using Bci.CanOpen.Transports;
using Bci.Core.Configuration;
using Bci.Gateway.Io;
using Bci.Gateway.Modules;
using Bci.Gateway.Modules.Chargers;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Gateway.Toml;
using Bci.Host.Platform;

namespace Bci.Host.Configuration;

/// <summary>Reads [master], [slave] and [rs485], and checks them against the batteries and each other.</summary>
internal sealed class PortsReader
{
    private readonly TomlReader _toml;
    private readonly BatteryProfile _profile;
    private readonly bool _hasBatteries;
    private readonly ModuleKind? _slaveModule;
    private readonly ModuleKind? _rs485Module;

    /// <param name="toml">The configuration.</param>
    /// <param name="profile">Of the batteries.</param>
    /// <param name="mode">Of the controller.</param>
    /// <param name="isNode">False for a watcher, which takes no node id.</param>
    public PortsReader(TomlReader toml, BatteryProfile profile, Mode mode, bool isNode = true)
    {
        _toml = toml;
        _profile = profile;
        _hasBatteries = mode != Mode.Controller;
        Master = toml.Parsed("master.bus", MasterBusAt);
        MasterNodeId = (int)(toml.Whole("master.node_id", 1, CobId.MaxNodeId) ?? 1);
        _slaveModule = ReadModule("slave", "\"can1\"", ModuleKind.OnCan, "canopen");
        _rs485Module = ReadModule("rs485", "\"serial:/dev/ttyUSB1\"", ModuleKind.OnRs485);
        Slave = toml.Parsed("slave.bus", text => CanBusAt(text, _slaveModule?.BitsPerSecond));
        Rs485 = toml.Parsed("rs485.bus", text => SerialAddress.Parse(text, _rs485Module?.BitsPerSecond ?? 9600));
        if (isNode)
        {
            CheckNodeId();
        }

        CheckPorts(mode);
        CheckModules(profile);
    }

    public BusAddress? Master { get; }

    public BusAddress? Slave { get; }

    public BusAddress? Rs485 { get; }

    public int MasterNodeId { get; }

    public bool HasCanOpen => !_hasBatteries || ProtocolRegistry.Of(_profile).HasCanOpen;

    private int BatteryBitsPerSecond => _hasBatteries ? _profile.BitsPerSecond : SlcanAddress.DefaultBitsPerSecond;

    /// <exception cref="FormatException">The text names no bus that such batteries can be on.</exception>
    public static BusAddress BatteriesBusAt(string text, BatteryProfile profile) =>
        ProtocolRegistry.Of(profile) is { IsOnCan: false } other
            ? other.ParseBus(text, profile)
            : CanBusAt(text, profile.BitsPerSecond);

    /// <summary>The same for two addresses of one wire.</summary>
    public static string? PlaceOf(BusAddress? bus) =>
        ((bus as SerialAddress)?.Path ?? (bus as SlcanAddress)?.Path) is { } path ? UserFiles.FinalTarget(path) : bus?.ToString();

    /// <summary>Checks that batteries of this profile give what the modules need.</summary>
    public void CheckModules(BatteryProfile profile)
    {
        bool givesAll = profile.HasSoc && profile.MeasuresCurrent && profile.Has(Quantity.Temperature);
        (string Table, ModuleKind? Module)[] modules = [("slave", _slaveModule), ("rs485", _rs485Module)];
        foreach ((string table, ModuleKind? module) in modules)
        {
            if (module?.NeedsSocAndCurrent == true && !givesAll)
            {
                _toml.Refuse(
                    $"{table}.module",
                    $"Module {module.Name} cannot do without current, state of charge and temperature, "
                        + $"and profile {profile.Name} lacks one of them.");
            }
        }
    }

    public Installation Complete(Installation installation)
    {
        foreach (WiredLine wired in installation.Lines.Where(wired => wired.At is ModuleLine && !HasCanOpen))
        {
            _toml.Refuse(
                WiringReader.KeyOf(wired.Line),
                $"{WiringReader.KeyOf(wired.Line)} cannot be on a CANopen module, since master.bus is no CANopen bus.");
        }

        return BatteryBusKeys.Apply(_toml, "master", Master, installation, BatteryBitsPerSecond) with
        {
            MasterNodeId = MasterNodeId,
            SlaveNodeId = (int)(_toml.Whole("slave.node_id", 1, CobId.MaxNodeId) ?? 1),
            SlaveModule = _slaveModule,
            Rs485Module = _rs485Module,
            ModuleOptions = ReadModuleOptions(),
        };
    }

    /// <summary>An SLCAN adapter gets the protocol's usual bit rate, unless its address has one.</summary>
    private static BusAddress CanBusAt(string text, int? usualBitsPerSecond)
    {
        BusAddress bus = BusAddressParser.Parse(text);
        bool statesRate = text.Contains('?', StringComparison.Ordinal);
        return bus is SlcanAddress adapter && !statesRate && usualBitsPerSecond is { } rate
            ? adapter with
            {
                BitsPerSecond = rate,
            }
            : bus;
    }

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

        return module;
    }

    private BusAddress MasterBusAt(string text) =>
        _hasBatteries ? BatteriesBusAt(text, _profile) : CanBusAt(text, BatteryBitsPerSecond);

    private void CheckNodeId()
    {
        IReadOnlyList<IdRange> allowed = _profile.ControllerIds;
        if (_hasBatteries && HasCanOpen && !allowed.Any(ids => ids.Contains(MasterNodeId)))
        {
            _toml.Refuse(
                "master.node_id",
                $"master.node_id must be {string.Join(" or ", allowed)} with profile {_profile.Name}, not {MasterNodeId}. "
                    + $"Set it to {allowed[0].First}, for example.");
        }
    }

    private void CheckPorts(Mode mode)
    {
        if (mode == Mode.String && _slaveModule is not null)
        {
            _toml.Refuse("slave.module", "slave.module must be \"canopen\" on a substring controller.");
        }

        if (Slave is not null && PlaceOf(Slave) == PlaceOf(Master))
        {
            string otherWay = HasCanOpen ? ", or leave [slave] out: the master bus serves the same objects" : "";
            _toml.Refuse("slave.bus", $"slave.bus is the same as master.bus. Use another bus{otherWay}.");
        }

        if (Rs485 is not null && (PlaceOf(Rs485) == PlaceOf(Master) || PlaceOf(Rs485) == PlaceOf(Slave)))
        {
            _toml.Refuse("rs485.bus", "rs485.bus is a port that another bus has. Give it an adapter of its own.");
        }
    }

    private ModuleOptions ReadModuleOptions()
    {
        long? chargers = _toml.Whole(OnlyFor("slave.chargers", _slaveModule, "elcon"), 1, ElconModule.MaxChargers);
        long? instance = _toml.Whole(OnlyFor("slave.instance", _slaveModule, "nmea2000"), 0, 252);
        bool? isNegative = _toml.Switch(OnlyFor("rs485.negative_discharge_limit", _rs485Module, "pylontech"));
        return new ModuleOptions((int)(chargers ?? 1), (int)(instance ?? 0), isNegative == true);
    }
}
