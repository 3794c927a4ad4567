using Bci.Core.Configuration;
using Bci.Gateway.Profiles;
using Bci.Gateway.Service;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Protocols.BroadcastPdo;

/// <summary>Batteries whose frames are fixed and come unasked. They are sent only what their profile lists.</summary>
internal class BroadcastProtocol : BatteryProtocol
{
    public override string Name => "pdo";

    public override ServiceCommandGroup? ServiceCommands => VartaCommands.Group;

    public override bool Suits(TomlReader profile)
    {
        string[] readParts = ["objects.", "flags", "cells."];
        bool hasFrames = profile.HasKeyNamed("pdo", readParts) || profile.HasKeyNamed("can_id", readParts);
        return hasFrames && !profile.HasKeyNamed("at", readParts);
    }

    public override ProfileFields ReadFields(TomlReader toml, PlaceReader places) =>
        FlagsReader.OfMessages(toml, places).Read(last: Quantity.ChargeStatus);

    /// <summary>The PDOs come every second, and one may be lost.</summary>
    public override double MinMissingAfterSeconds(Settings settings, int batteryCount, int bitsPerSecond) => 2.2;

    public override BatteryBus Open(DriverContext context) => new BroadcastBus(context);

    public override BatteryBus Listen(DriverContext context) => new BroadcastListener(context);
}
