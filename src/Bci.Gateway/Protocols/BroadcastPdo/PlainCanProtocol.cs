using Bci.Gateway.Service;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Protocols.BroadcastPdo;

/// <summary>
/// The same on a bus that is not CANopen's. The controller is no node there, since its frames could mean something else.
/// </summary>
internal sealed class PlainCanProtocol : BroadcastProtocol
{
    public override string Name => "can";

    public override bool HasCanOpen => false;

    public override ServiceCommandGroup? ServiceCommands => null;

    public override bool Suits(TomlReader profile) => false;
}
