using Bci.CanOpen;
using Bci.CanOpen.Links;
using Bci.CanOpen.Links.Serial;

namespace Bci.Host.Simulator;

/// <summary>A serial cable inside the kernel. The simulated packs take one end, and the daemon the other.</summary>
internal sealed unsafe class PseudoTerminal : IDisposable
{
    private const int Access = Libc.ReadWrite | Libc.NoControllingTerminal | Libc.NonBlocking | Libc.CloseOnExec;

    // TIOCSPTLCK and TIOCGPTN.
    private const uint SetLock = 0x4004_5431;
    private const uint GetNumber = 0x8004_5430;

    /// <summary>While nobody has the daemon's end open, the packs' end would look unplugged.</summary>
    private readonly int _heldOpen;

    /// <exception cref="IOException">The system has none.</exception>
    public PseudoTerminal(int baud)
    {
        int descriptor = Libc.Open("/dev/ptmx", Access);
        int locked = 0;
        int number = 0;
        if (descriptor < 0 || Libc.Ioctl(descriptor, SetLock, &locked) < 0 || Libc.Ioctl(descriptor, GetNumber, &number) < 0)
        {
            throw Libc.Failure("Cannot make a serial line for the simulated packs");
        }

        Port = new SerialAddress($"/dev/pts/{number}", baud);
        PacksEnd = new OpenEnd(Port, descriptor);
        _heldOpen = Libc.Open(Port.Path, Access);

        // That makes it raw, so that it does not echo what a master pack sends before the daemon has started.
        SerialPort.Close(SerialPort.Open(Port.Path, baud));
    }

    public SerialAddress Port { get; }

    /// <summary>It can be opened once.</summary>
    public OpenEnd PacksEnd { get; }

    public void Dispose() => Libc.Close(_heldOpen);

    internal sealed record OpenEnd(SerialAddress Other, int Descriptor) : BusAddress
    {
        public override ICanLink Open(BusCounters counters) => new SerialLink(Descriptor, Other.Path);

        public override string ToString() => $"the far end of {Other}";
    }
}
