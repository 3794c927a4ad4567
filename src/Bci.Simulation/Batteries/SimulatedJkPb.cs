using System.Buffers.Binary;

namespace Bci.Simulation.Batteries;

/// <summary>A pack with a JK-PB BMS. At address 0 it is the master, which polls the others.</summary>
internal sealed class SimulatedJkPb : SerialPack
{
    private const byte Status = 0x20;
    private const byte Settings = 0x1E;
    private const byte Identity = 0x1C;
    private const int Addresses = 16;

    private static readonly TimeSpan Turn = TimeSpan.FromMilliseconds(220);

    private TimeSpan _turnAt;
    private int _turn;
    private bool _hasHeardRecord;

    public SimulatedJkPb(BatterySlot slot)
        : base(slot)
    {
        if (NodeId == 0)
        {
            slot.Clock.Add(Poll);
        }
    }

    protected override byte[]? Answer(ReadOnlySpan<byte> heard)
    {
        _hasHeardRecord |= heard is [.., 0x55, 0xAA, 0xEB, 0x90, 2];
        if (heard is not [.., var address, 0x10, 0x16, var command, 0, 1, 2, 0, 0, _, _] || address != NodeId || NodeId == 0)
        {
            return null;
        }

        if (!heard.EndsWith(Trigger(address, command)))
        {
            return null;
        }

        Commands.Add(0x1600 | command);
        return Reply(command);
    }

    private static byte[] Trigger(int address, byte command) =>
        WithModbusCrc([(byte)address, 0x10, 0x16, command, 0, 1, 2, 0, 0]);

    private static void Put(byte[] record, int at, double value) =>
        BinaryPrimitives.WriteInt32LittleEndian(record.AsSpan(at), Round(value));

    private static void PutShort(byte[] record, int at, double value) =>
        BinaryPrimitives.WriteInt16LittleEndian(record.AsSpan(at), (short)Round(value));

    /// <summary>Each address has two turns, and the second is skipped where nobody has answered the first.</summary>
    private TimeSpan Poll(TimeSpan now)
    {
        if (now < _turnAt)
        {
            return _turnAt;
        }

        bool isSkipped = _turn % 2 == 1 && _turn > 1 && !_hasHeardRecord;
        _turn = (_turn + (isSkipped ? 1 : 0)) % (2 * Addresses);
        byte command = _turn % 2 == 0 ? Status : Settings;
        if (!Switches.IsAsleep)
        {
            Send(_turn < 2 ? Reply(command) : Trigger(_turn / 2, command));
        }

        _hasHeardRecord = false;
        _turn++;
        return _turnAt = now + Turn;
    }

    private byte[] Reply(byte command)
    {
        byte[] record = [0x55, 0xAA, 0xEB, 0x90, .. new byte[296]];
        switch (command)
        {
            case Status:
                FillStatus(record);
                break;
            case Settings:
                FillSettings(record);
                break;
            case Identity:
                record[4] = 3;
                "simulated password"u8.CopyTo(record.AsSpan(118));
                break;
        }

        record[^1] = (byte)record.Sum(each => each);
        return [.. record, .. WithModbusCrc([(byte)NodeId, 0x10, 0x16, command, 0, 1])];
    }

    private void FillStatus(byte[] record)
    {
        record[4] = 2;
        foreach ((int cell, int millivolts) in CellMillivolts.Index())
        {
            PutShort(record, 6 + (2 * cell), millivolts);
        }

        Put(record, 70, (1 << Cells.CellCount) - 1);
        double tenths = TellCelsius() * 10;
        Array.ForEach([144, 162, 164, 254], at => PutShort(record, at, tenths));
        PutShort(record, 256, -2000);
        Put(record, 150, TellVolts() * 1000);
        Put(record, 158, TellAmperes() * 1000);
        Put(record, 166, AlarmWord());
        record[173] = (byte)Round(TellSocPercent());
        Put(record, 174, RemainingAh * 1000);
        Put(record, 178, Cells.CapacityAh * 1000);
        Put(record, 182, 7);
        record[190] = 100;
        record[198] = (byte)Bit(0, IsChargeSwitchOn);
        record[199] = (byte)Bit(0, IsDischargeSwitchOn);
    }

    /// <summary>Bit 19 is the reminder to change the password, which healthy packs have.</summary>
    private int AlarmWord() =>
        Bit(4, Switches.HasOvervoltage)
        | Bit(9, IsTooCold)
        | Bit(10, Switches.HasInternalFault)
        | Bit(11, Switches.HasUndervoltage)
        | Bit(19, true)
        | Bit(21, Switches.IsTooHot);

    private void FillSettings(byte[] record)
    {
        record[4] = 1;
        Put(record, 10, 2700);
        Put(record, 18, 3650);
        Put(record, 38, 3500);
        Put(record, 50, 50_000);
        Put(record, 62, 100_000);
        Put(record, 114, Cells.CellCount);
        Put(record, 130, Cells.CapacityAh * 1000);
    }
}

internal sealed partial class Brand
{
    public static readonly Brand JkPb = new("jk-pb", slot => new SimulatedJkPb(slot))
    {
        Cells = 16,
        MaxBatteries = 16,
        NodeIds = (_, parallel) => Enumerable.Range(parallel == 16 ? 0 : 1, parallel),
        Baud = 115_200,
        SuitsDemo = true,
    };
}
