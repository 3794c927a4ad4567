using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Serial;
using Bci.Core.Configuration;
using Bci.Gateway.Profiles;
using Bci.Gateway.Service;
using Bci.Gateway.Toml;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols;

/// <summary>How long a line takes to come back to a battery.</summary>
/// <param name="SecondsEach">For each battery on it.</param>
/// <param name="SecondsToSpare">For an answer that is lost, and for what is asked seldom.</param>
internal sealed record PollingRound(double SecondsEach, double SecondsToSpare);

/// <summary>All that the rest of the program knows of one way to talk to batteries.</summary>
internal abstract class BatteryProtocol
{
    /// <summary>As a profile names it.</summary>
    public abstract string Name { get; }

    /// <summary>Null for a protocol on CAN.</summary>
    public virtual int? UsualBaud => null;

    public bool IsSerial => UsualBaud is not null;

    public virtual bool IsOnCan => !IsSerial;

    /// <summary>Whether the controller is a CANopen node on this bus, beside the batteries.</summary>
    public virtual bool HasCanOpen => IsOnCan;

    /// <summary>Whether a bank may be supervised by listening, beside another master.</summary>
    public virtual bool MayListenInBank => false;

    /// <summary>A pack with this address polls the others, so that nobody else may ask on its line.</summary>
    public virtual int? MasterAddress => null;

    /// <summary>Whether a profile may list things to send.</summary>
    public virtual bool TakesWrites => IsOnCan;

    /// <summary>What to check when a battery is silent.</summary>
    public virtual string Cabling => IsSerial ? "RS485 cable and its address" : "CAN cable";

    public virtual IdRange PossibleIds => new(1, CobId.MaxNodeId);

    /// <summary>Whether nodes are asked what they are, and objects may be written.</summary>
    public virtual bool HasObjectDictionary => false;

    /// <summary>Whether every battery that speaks it can cut its own charge and discharge.</summary>
    public virtual bool HasOwnSwitches => false;

    /// <summary>Whether a profile says where each value is. Otherwise the protocol fixes that.</summary>
    public virtual bool HasPlaces => true;

    public virtual ServiceCommandGroup? ServiceCommands => null;

    /// <summary>For a protocol that is not on CAN.</summary>
    /// <exception cref="FormatException">The text names no wire of its kind.</exception>
    public virtual BusAddress ParseBus(string text, BatteryProfile profile) => SerialAddress.Parse(text, BaudOf(profile)!.Value);

    /// <summary>Null unless it is serial.</summary>
    public int? BaudOf(BatteryProfile profile) => profile.Baud ?? UsualBaud;

    /// <summary>Whether a profile that names no protocol is of this one, by the places that it has.</summary>
    public virtual bool Suits(TomlReader profile) => false;

    public virtual PlaceReader PlacesIn(TomlReader toml, EdsFile? eds) =>
        new CanPlaceReader(toml, eds, mayAsk: HasObjectDictionary);

    public abstract ProfileFields ReadFields(TomlReader toml, PlaceReader places);

    /// <summary>Null unless batteries are asked one after the other.</summary>
    public virtual PollingRound? RoundOf(BatteryProfile profile, int bitsPerSecond, bool listens = false) => null;

    /// <summary>The lowest bank.missing_after_s at which one lost message does no harm.</summary>
    public abstract double MinMissingAfterSeconds(Settings settings, int batteryCount, int bitsPerSecond);

    public abstract BatteryBus Open(DriverContext context);

    /// <summary>The same without asking anything.</summary>
    public abstract BatteryBus Listen(DriverContext context);

    /// <summary>A capture without the serial numbers that the protocol knows of.</summary>
    public virtual IEnumerable<TimedFrame> WithoutSerialNumbers(BatteryProfile profile, IEnumerable<TimedFrame> capture) =>
        IsOnCan ? capture.Where(new SerialNumberFilter().Keeps) : capture;

    /// <summary>Stands before every log of the bus, and keeps passwords out of it.</summary>
    public virtual IFrameSink WithoutSecrets(IFrameSink log) => log;

    /// <summary>What to keep out of the logs of the other serial protocols too.</summary>
    public virtual SecretRecord? SecretRecord => null;

    /// <summary>All that one battery tells. Unless a protocol can ask for more, that is what its driver has heard.</summary>
    /// <exception cref="ServiceRefusal">It does not answer.</exception>
    public virtual BatteryDetails Inspect(IBusAccess access, int nodeId)
    {
        (BatteryDetails? details, int shownId) = access.Ask((bus, now) =>
            ((bus.Driver(nodeId) as MessageDriver)?.Describe(now), bus.Context.IdOf(nodeId)));
        return details
            ?? throw new ServiceRefusal("no_answer", $"Battery {shownId} is silent, or not in a controller's bank.", shownId);
    }

    /// <summary>The voltage of each cell, where it tells them.</summary>
    /// <exception cref="ServiceRefusal">It does not answer.</exception>
    public virtual IReadOnlyList<double?> ReadCells(IBusAccess access, int nodeId) => Inspect(access, nodeId).CellVoltagesV;

    /// <summary>Gives a battery another id, and returns what to tell the user.</summary>
    /// <exception cref="ServiceRefusal">It was refused, or did not work.</exception>
    public virtual string Renumber(IBusAccess access, int oldId, int newId)
    {
        string message =
            $"Batteries of profile {access.Profile.Name} get their ids from their maker's procedure. See their manual.";
        throw new ServiceRefusal("not_supported", message, oldId);
    }
}
