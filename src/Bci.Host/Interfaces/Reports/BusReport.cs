using Bci.CanOpen.Transports;
using Bci.Core.Text;
using Bci.Gateway.Control;
using Bci.Gateway.Wires;

namespace Bci.Host.Interfaces.Reports;

internal sealed record BusReport(
    string Port,
    string Address,
    string State,
    string? Problem,
    long Received,
    long Sent,
    long Dropped,
    long Malformed,
    long? Unknown,
    long Errors,
    long Overruns,
    long Refused)
{
    public static BusReport Of(Port port, CanPort wire, Snapshot snapshot) =>
        new(
            port.Name,
            $"{wire.Address}",
            Names.SnakeCase(wire.State),
            wire.Problem,
            wire.Counters.Received,
            wire.Counters.Sent,
            wire.Counters.Dropped,
            wire.Counters.Malformed + snapshot.MalformedFrames[(int)port],
            port.HasBatteries ? snapshot.UnknownFrames[(int)port] : null,
            wire.Counters.Errors,
            wire.Counters.Overruns,
            wire.Counters.Refused);
}
