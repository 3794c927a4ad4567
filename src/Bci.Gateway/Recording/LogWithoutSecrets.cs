using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Gateway.Protocols;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Recording;

/// <summary>Lets each bus's protocol keep passwords out of the flight log, and so out of every recording and report.</summary>
internal sealed class LogWithoutSecrets : IFlightLog
{
    private readonly IFlightLog _log;
    private readonly IFrameSink[] _byPort;
    private TimeSpan _now;

    public LogWithoutSecrets(IFlightLog log, Installation installation)
    {
        _log = log;
        _byPort = [.. PortList.All.Select(Open)];

        IFrameSink Open(Port port)
        {
            var entry = new Entry(this, port);
            return installation.BatteriesAt(port)?.Protocol is { } protocol ? Filtered(protocol, entry) : entry;
        }
    }

    public void Add(Port port, in CanFrame frame, TimeSpan now)
    {
        _now = now;
        _byPort[(int)port].Send(frame);
    }

    public void Note(in CanFrame note, TimeSpan now) => _log.Note(note, now);

    private static IFrameSink Filtered(BatteryProtocol protocol, IFrameSink log)
    {
        log = protocol.WithoutSecrets(log);
        foreach (BatteryProtocol other in ProtocolRegistry.All)
        {
            if (protocol.IsSerial && other != protocol && other.SecretRecord is { } record)
            {
                log = new SecretRecordFilter(record, log);
            }
        }

        return log;
    }

    private sealed class Entry(LogWithoutSecrets owner, Port port) : IFrameSink
    {
        public void Send(in CanFrame frame) => owner._log.Add(port, frame, owner._now);
    }
}
