using Bci.CanOpen;
using Bci.Simulation.Batteries;

namespace Bci.Tests.Protocols;

/// <summary>A made-up battery behind a Modbus TCP server. Its framing is its own, so that a mistake is not mirrored.</summary>
internal sealed class ModbusPack(BatterySlot slot) : BatteryModel(slot.Bus, slot.Kind)
{
    public const string Profile = """
        network.battery_ids = [1, 4]

        [objects]
        alarms = { register = 3001, type = "u16" }
        voltage = { register = 3002, type = "u16", per_unit = 100 }
        current = { register = 3003, type = "i32", per_unit = 1000 }
        soc = { input_register = 7, type = "u32", per_unit = 10, low_word_first = true }
        temperature = { register = 3005, type = "i16", offset = -40 }

        [limits]
        from_c = [0]
        charge_c_rate = [[0.5]]

        [defaults.battery]
        nominal_v = 12.8
        end_of_charge_v = 14.4
        end_of_discharge_v = 11.2
        capacity_ah = 100
        max_charge_a = 100
        max_discharge_a = 100

        """;

    public static readonly Brand Brand = new(slot => new ModbusPack(slot))
    {
        Cells = 4,
        MaxBatteries = 4,
        NodeIds = (_, parallel) => Enumerable.Range(1, parallel),
        Baud = 1_000_000,
    };

    private readonly List<byte> _heard = [];

    public override int NodeId => slot.NodeId;

    /// <summary>Goes out before its next answer.</summary>
    public byte[] Unasked { get; set; } = [];

    public List<(int Register, int Value)> Written { get; } = [];

    protected override void Receive(in CanFrame frame, TimeSpan now)
    {
        _heard.AddRange(frame.ToArray());
        _heard.RemoveRange(0, Math.Max(0, _heard.Count - 12));
        if (_heard is [var first, var second, 0, 0, 0, 6, var unit, var function, var high, var low, var big, var small]
            && unit == NodeId)
        {
            byte[] body = Answer(function, (high << 8) | low, (big << 8) | small);
            byte[] message = [.. Unasked, first, second, 0, 0, 0, (byte)(body.Length + 1), unit, .. body];
            Unasked = [];
            message.Chunk(8).ToList().ForEach(chunk => Cable.Send(new CanFrame(0, chunk)));
        }
    }

    private static byte[] Word(double value) => [(byte)((int)Math.Round(value) >> 8), (byte)(int)Math.Round(value)];

    private byte[] Answer(byte function, int register, int argument)
    {
        int milliamperes = (int)(Cells.Amperes * 1000);
        if ((function, register) is (6, 4000 or 4001))
        {
            Written.Add((register, argument));
            return [6, .. Word(register), .. Word(argument)];
        }

        byte[] data = (function, register, argument) switch
        {
            (3, 3001, 1) => Word(Bms.InjectedAlarms),
            (3, 3002, 1) => Word(Cells.Volts * 100),
            (3, 3003, 2) => [.. Word(milliamperes >> 16), .. Word(milliamperes & 0xFFFF)],
            (3, 3005, 1) => Word(Cells.Celsius + 40),
            (4, 7, 2) => [.. Word(Cells.Soc * 1000), 0, 0],
            _ => null,
        };
        return data is null ? [(byte)(function | 0x80), 2] : [function, (byte)data.Length, .. data];
    }
}
