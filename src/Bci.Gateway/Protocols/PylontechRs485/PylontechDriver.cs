using System.Buffers.Binary;
using Bci.CanOpen;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Ascii;
using Bci.Gateway.Protocols.Serial;
using static Bci.Gateway.Protocols.Serial.BigEndian;

namespace Bci.Gateway.Protocols.PylontechRs485;

/// <summary>One Pylontech module, or another make's pack in Pylontech mode.</summary>
internal sealed class PylontechDriver(int address, DriverContext context, TimeSpan now)
    : PackDriver(address, Topics, context, now)
{
    public static readonly Topic[] Topics =
    [
        new(PackBlocks.Measurements, Cadence.EveryRound),
        new(PackBlocks.Status, Cadence.EveryRound),
        new(PylontechCodec.Limits, Cadence.EveryRoundIfKnown, IsAwaited: true),
        new(PylontechCodec.Name, Cadence.Once),
    ];

    public static readonly FlagField Protections = new("protections", 1, DataType.Unsigned8);
    public static readonly FlagField Switches = new("switches", 2, DataType.Unsigned8);
    public static readonly FlagField Status = new("status", 3, DataType.Unsigned8);
    public static readonly FlagField FailedCells = new("failed_cells", 4, DataType.Unsigned16);

    private const int AllowsCharge = 1 << 7;
    private const int AllowsDischarge = 1 << 6;
    private const int NameBytes = 10;

    private readonly double _countsPerAh = ((PylontechOptions)context.Profile.Options!).CapacityPerAh;

    protected override bool CanTellLimits => true;

    protected override void Read(int command, ReadOnlySpan<byte> data, TimeSpan now)
    {
        switch (command)
        {
            case PackBlocks.Measurements:
                ReadMeasurements(data, now);
                break;
            case PackBlocks.Status:
                ReadStatus(data, now);
                break;
            case PylontechCodec.Limits:
                ReadLimits(data, now);
                break;
            default:
                Model = Text(data[..NameBytes]);
                break;
        }
    }

    private static int ThreeBytes(ReadOnlySpan<byte> data, int at) => (data[at] << 16) | Word(data, at + 1);

    private void ReadMeasurements(ReadOnlySpan<byte> block, TimeSpan now)
    {
        PackBlocks.ReadCells(block, CellVolts);
        TakeCells(now);

        // The first sensor is on the board.
        ReadOnlySpan<byte> sensors = PackBlocks.SensorsIn(block);
        Take(Quantity.SwitchTemperature, Celsius(sensors, 0), now);
        SensorCelsius.Clear();
        for (int at = 2; at < sensors.Length; at += 2)
        {
            SensorCelsius.Add(Celsius(sensors, at));
        }

        TakeSensors(now);

        ReadOnlySpan<byte> totals = block[PackBlocks.TotalsIn(block, PackBlocks.TotalsBytes)!.Value..];
        bool isLong = PylontechCodec.HasLongCapacities(totals);
        double fullAh = (isLong ? ThreeBytes(totals, 14) : Word(totals, 7)) / _countsPerAh;
        Take(Quantity.Current, SignedWord(totals, 0) / 10.0, now);
        TakeVoltage(Word(totals, 2) / 1000.0, now);
        Take(Quantity.RemainingCapacity, (isLong ? ThreeBytes(totals, 11) : Word(totals, 4)) / _countsPerAh, now);
        Take(Quantity.FullCapacity, fullAh, now);
        Take(Quantity.Capacity, fullAh, now);
        DeriveSoc(now);
        Take(Quantity.Cycles, Word(totals, 9), now);
    }

    /// <summary>Whether the three states and the status bytes are where Pylontech has them, before whatever follows.</summary>
    private static bool IsAsDocumented(ReadOnlySpan<byte> afterLists)
    {
        const int SwitchesOn = 0b110;
        ReadOnlySpan<byte> knownStates = [0x00, 0x01, 0x02, 0xF0];
        int documentedBytes = PackBlocks.TotalStates + PylontechCodec.StatusBytes;
        if (afterLists.Length <= documentedBytes)
        {
            return afterLists.Length == documentedBytes;
        }

        bool areStates = !afterLists[..PackBlocks.TotalStates].ContainsAnyExcept(knownStates);
        return areStates && (afterLists[PackBlocks.TotalStates + 1] & SwitchesOn) != 0;
    }

    /// <summary>Some imitations put more before the status bytes, and their three states then mean something else.</summary>
    private void ReadStatus(ReadOnlySpan<byte> block, TimeSpan now)
    {
        ReadOnlySpan<byte> afterLists = block[PackBlocks.EndOfStatesIn(block, 0)!.Value..];
        bool isAsDocumented = IsAsDocumented(afterLists);
        ReadOnlySpan<byte> states = isAsDocumented ? afterLists[..PackBlocks.TotalStates] : [];
        ReadOnlySpan<byte> status = isAsDocumented ? afterLists[PackBlocks.TotalStates..] : block[^PylontechCodec.StatusBytes..];
        TakeFlags(PackBlocks.States, PackBlocks.FoldStates(block, states), now);
        TakeFlags(Protections, status[0], now);
        TakeFlags(Switches, status[1], now);
        TakeFlags(Status, status[2], now);
        TakeFlags(FailedCells, BinaryPrimitives.ReadUInt16LittleEndian(status[3..]), now);
    }

    /// <summary>Makes disagree on the sign of the discharge limit.</summary>
    private void ReadLimits(ReadOnlySpan<byte> data, TimeSpan now)
    {
        double chargeAmperes = SignedWord(data, 5) / 10.0;
        double dischargeAmperes = Math.Abs(SignedWord(data, 7)) / 10.0;
        Take(Quantity.ChargeVoltage, Word(data, 1) / 1000.0, now);
        Take(Quantity.DischargeVoltage, Word(data, 3) / 1000.0, now);
        TakeRequest(chargeAmperes, now);
        Take(Quantity.AllowsCharging, (data[9] & AllowsCharge) != 0 ? 1 : 0, now);
        Take(Quantity.DischargeLimit, (data[9] & AllowsDischarge) != 0 ? dischargeAmperes : 0, now);
    }
}
