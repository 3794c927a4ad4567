using System.Text;
using Bci.CanOpen;
using Bci.CanOpen.Links.Serial;
using Bci.Gateway.Protocols;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;
using Bci.Tests.Support;

namespace Bci.Tests.Fuzzing;

/// <summary>
/// Gives a controller on a serial line damaged replies: as they are, and with their checksums made right again, so that they
/// get as far as the drivers. An input is the number of a request, and then the reply's content.
/// </summary>
internal sealed class FuzzedPacks
{
    private readonly Brand _brand;
    private readonly Rig _rig;
    private readonly List<byte[]> _requests = [];
    private readonly List<List<byte>> _replies = [];

    public FuzzedPacks(Brand brand)
    {
        _brand = brand;
        var sampled = new Rig(Packs.Of(brand, 1));
        sampled.Sending = NoteRequest;
        sampled.Hearing = (port, bytes) => _replies[^1].AddRange(port == Port.Master ? bytes.ToArray() : []);
        sampled.Run(TimeSpan.FromSeconds(8));
        Samples = [.. _replies.SkipLast(1).Select((reply, i) => (byte[])[(byte)i, .. ContentOf([.. reply])])];

        // One that listens takes every reply, whatever it would have asked next.
        RigOptions options = Packs.Of(brand, 1) with { SlaveModule = ModuleKind.OnCan.Single(kind => kind.Name == "victron") };
        _rig = new Rig(options with { Listens = true });
        _rig.Bank.Models[0].Cable.IsPluggedIn = false;
    }

    public byte[][] Samples { get; }

    private bool IsAscii => _requests[0][0] == '~';

    public bool Take(byte[] input)
    {
        byte[] request = _requests[input.FirstOrDefault() % _requests.Count];
        byte[] content = [.. input.Skip(1).Take(250 + (_brand == Brand.JkPb ? 50 : 0))];
        Hear([.. request, .. input, .. request]);
        long malformed = _rig.Controller.Master.MalformedFrames;
        Hear(Framed(request, content));
        bool isTaken = _rig.Controller.Master.MalformedFrames == malformed;
        _rig.Run(TimeSpan.FromMilliseconds(120));
        ((MessageDriver)_rig.Controller.Buses.Drivers[0]).DescribeLast();
        return isTaken;
    }

    private static byte[] WithCrc(byte[] message)
    {
        byte[] whole = [.. message, 0, 0];
        ModbusCrc.Seal(whole);
        return whole;
    }

    private void NoteRequest(Port port, CanFrame bytes)
    {
        if (port != Port.Master)
        {
            return;
        }

        if (_replies is [] or [.., [_, ..]])
        {
            _requests.Add([]);
            _replies.Add([]);
        }

        _requests[^1] = [.. _requests[^1], .. bytes.ToArray()];
    }

    private void Hear(byte[] bytes) =>
        Recorded.Of(line => SerialLink.Send(line, bytes))
            .Frames.ForEach(frame => _rig.Controller.Receive(Port.Master, frame, _rig.Now));

    private byte[] ContentOf(byte[] reply) =>
        _brand.ProfileName switch
        {
            "jk-pb" => reply[4..299],
            "jbd" => reply[4..^3],
            "seplos-v3" => reply[3..^2],
            _ => Convert.FromHexString(Encoding.ASCII.GetString(reply[13..^5])),
        };

    private byte[] Framed(byte[] request, byte[] content)
    {
        if (IsAscii)
        {
            int address = _rig.Bank.Models[0].NodeId;
            return Convert.FromHexString(Recorded.Of(line => AsciiFrame.Send(line, address, 0, content)).Hex);
        }

        if (_brand == Brand.JkPb)
        {
            byte[] record = [0x55, 0xAA, 0xEB, 0x90, .. content.Concat(new byte[295]).Take(295)];
            return [.. record, (byte)record.Sum(each => each), .. WithCrc(request[..6])];
        }

        int checksum = -content.Sum(each => each) - content.Length;
        return _brand == Brand.Jbd
            ? [0xDD, request[2], 0, (byte)content.Length, .. content, (byte)(checksum >> 8), (byte)checksum, 0x77]
            : WithCrc([request[0], request[1], (byte)content.Length, .. content]);
    }
}
