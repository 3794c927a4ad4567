using System.Buffers.Binary;
using Bci.CanOpen;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.Modbus;

/// <summary>Reads a connection's questions and answers from a recording, where they are one stream of bytes.</summary>
internal sealed class ModbusListener(DriverContext context) : ListeningBus<ModbusDriver>(context)
{
    private const int HeadBytes = 6;
    private const int MaxBodyBytes = 7;

    private readonly byte[] _message = new byte[HeadBytes + MaxBodyBytes];
    private int _length;
    private (int Transaction, ObjectAddress Register)? _question;

    private bool HasHead => _message is [_, _, 0, 0, 0, >= 3 and <= MaxBodyBytes, ..];

    public override Reception Receive(in CanFrame frame, TimeSpan now)
    {
        for (int i = 0; i < frame.Length; i++)
        {
            _message[_length++] = frame[i];
            if (_length == HeadBytes && !HasHead)
            {
                _message.AsSpan(1, --_length).CopyTo(_message);
            }
            else if (_length > HeadBytes && _length == HeadBytes + _message[5])
            {
                OnMessage(BinaryPrimitives.ReadUInt16BigEndian(_message), _message.AsSpan(HeadBytes.._length), now);
                _length = 0;
            }
        }

        return Reception.Taken;
    }

    protected override ModbusDriver NewDriver(int nodeId, TimeSpan now) => new(nodeId, Context, now);

    private void OnMessage(int transaction, ReadOnlySpan<byte> body, TimeSpan now)
    {
        if (body is [_, (ModbusLine.ReadHolding or ModbusLine.ReadInput) and var function, var high, var low, _, _])
        {
            _question = (transaction, ObjectAddress.At((high << 8) | low, function));
            return;
        }

        if (_question is not var (asked, register) || asked != transaction || !Context.Profile.BatteryIds.Contains(body[0]))
        {
            return;
        }

        uint? registers = body switch
        {
            [_, _, 2, _, _] => BinaryPrimitives.ReadUInt16BigEndian(body[3..]),
            [_, _, 4, _, _, _, _] => BinaryPrimitives.ReadUInt32BigEndian(body[3..]),
            _ => null,
        };
        ModbusDriver driver = DriverOf(body[0], now);
        foreach (ProfileObject source in Context.Profile.Objects.Where(source => source.Address == register))
        {
            Context.Seen?.NoteRaw(body[0], $"register {register.Index}", Convert.ToHexString(body[3..]), source.Quantity);
            driver.TakeAnswer(source, registers, now);
        }

        if (driver.Latest(Quantity.Voltage) is not null && driver.HasOnlyPossibleValues)
        {
            NoteBattery(body[0], now);
        }
    }
}
