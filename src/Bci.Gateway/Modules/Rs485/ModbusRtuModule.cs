using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links.Serial;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Modules.Rs485;

/// <summary>A register's value, or null while that is unknown.</summary>
internal delegate int? RegisterMap(in InverterValues bank, int register);

/// <summary>Unit 1 on Modbus RTU, for an inverter that reads the bank. Nothing can be written.</summary>
/// <remarks>
/// A USB adapter blurs the pauses between frames, so a request is known by its checksum. That also skips echoes and noise.
/// </remarks>
internal sealed class ModbusRtuModule(ModuleContext context, RegisterMap map) : ProtocolModule(context)
{
    private const int Unit = 1;
    private const int Registers = 0x91;
    private const int NoValue = 0x8000;
    private const int GrowattHandshake = 0x13;

    private readonly byte[] _last = new byte[11];
    private (int Function, int First, int Count, TimeSpan At)? _due;

    public override void Receive(in CanFrame frame, TimeSpan now)
    {
        for (int i = 0; i < frame.Length; i++)
        {
            _last.AsSpan(1).CopyTo(_last);
            _last[^1] = frame[i];
            ReadOnlySpan<byte> request = _last is [Unit, 0x10, _, _, 0, 1, 2, ..] ? _last : _last.AsSpan(3);
            if (request is not [Unit, var function, var firstHigh, var firstLow, var countHigh, var countLow, ..])
            {
                continue;
            }

            bool hasItsLength = function is >= 1 and <= 6 || request.Length == _last.Length;
            if (hasItsLength && ModbusCrc.IsRight(request))
            {
                _due = (
                    function,
                    (firstHigh << 8) | firstLow,
                    (countHigh << 8) | countLow,
                    now + PylontechSerialModule.TurnAround);
                HearPeer(now);
            }
        }
    }

    public override TimeSpan Step(TimeSpan now)
    {
        if (_due is var (function, first, count, at) && now >= at)
        {
            _due = null;
            Span<byte> bytes = stackalloc byte[256];
            FieldWriter reply = Answer(new FieldWriter(bytes, isBigEndian: true).U8(Unit), function, first, count);
            int crc = ModbusCrc.Of(reply.Written);
            SerialLink.Send(Context.Wire, reply.U8(crc & 0xFF).U8(crc >> 8).Written);
        }

        return _due?.At ?? Deadline.Never;
    }

    private FieldWriter Answer(FieldWriter head, int function, int first, int count)
    {
        // The handshake changes nothing.
        if (function == 0x10 && first == GrowattHandshake)
        {
            return head.U8(function).U16(first).U16(count);
        }

        ModbusError error = ModbusErrors.OfRead(function, first, count, Registers);
        InverterValues bank = Values;
        FieldWriter start = head;
        FieldWriter reply = head.U8(function).U8(2 * count);
        for (int register = first; error == ModbusError.None && register < first + count; register++)
        {
            // A connected bank's limits must arrive, also when they share a read with a temperature that is unknown.
            int? value = map(bank, register) ?? (bank.IsConnected ? NoValue : null);
            if (value is null)
            {
                error = ModbusError.DeviceFailure;
            }

            reply = reply.Raw(value ?? 0, 2);
        }

        return error == ModbusError.None ? reply : start.U8(function | 0x80).U8((int)error);
    }
}
