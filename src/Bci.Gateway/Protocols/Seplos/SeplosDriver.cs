using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Ascii;
using Bci.Gateway.Protocols.Serial;
using static Bci.Gateway.Protocols.Serial.BigEndian;

namespace Bci.Gateway.Protocols.Seplos;

/// <summary>One Seplos V2 pack.</summary>
internal sealed class SeplosDriver(int address, DriverContext context, TimeSpan now) : PackDriver(address, Topics, context, now)
{
    /// <summary>The port in the CAN socket has no parameters, so they are not waited for.</summary>
    public static readonly Topic[] Topics =
    [
        new((int)SeplosCommand.Telemetry, Cadence.EveryRound),
        new((int)SeplosCommand.Alarms, Cadence.EveryRound),
        new((int)SeplosCommand.Parameters, Cadence.EveryMinute),
        new((int)SeplosCommand.Identity, Cadence.Once),
        new((int)SeplosCommand.SerialNumber, Cadence.Once),
    ];

    protected override double? CellNominalVolts => base.CellNominalVolts ?? 3.2;

    protected override void Read(int command, ReadOnlySpan<byte> data, TimeSpan now)
    {
        switch ((SeplosCommand)command)
        {
            case SeplosCommand.Telemetry:
                ReadTelemetry(data[PackBlocks.HeadBytes..], now);
                break;
            case SeplosCommand.Alarms:
                ReadFlags(SeplosReplies.Flags(data), now);
                break;
            case SeplosCommand.Parameters:
                Keep(SeplosLimits.In(data));
                RenewKept(now);
                break;
            case SeplosCommand.Identity:
                Model = SeplosReplies.Model(data);
                break;
            case SeplosCommand.SerialNumber:
                Model = $"{Model?.Split(", serial")[0]}, serial {Text(data)}";
                break;
        }
    }

    private void ReadTelemetry(ReadOnlySpan<byte> block, TimeSpan now)
    {
        PackBlocks.ReadCells(block, CellVolts);
        TakeCells(now);

        // The sensors after the fourth are on the board.
        SensorCelsius.Clear();
        for (int i = 0; i < SeplosReplies.CellSensors; i++)
        {
            SensorCelsius.Add(Celsius(PackBlocks.SensorsIn(block), 2 * i));
        }

        TakeSensors(now);

        ReadOnlySpan<byte> totals = block[After(block, After(block, 0, 2), 2)..];
        Take(Quantity.Current, SeplosReplies.Amperes(totals, 0), now);
        TakeVoltage(Word(totals, 2) / 100.0, now);
        Take(Quantity.Soc, Word(totals, 9) / 10.0, now);
        Take(Quantity.Capacity, Word(totals, 11) / 100.0, now);
        Take(Quantity.Cycles, Word(totals, 13), now);
        Take(Quantity.Health, Word(totals, 15) / 10.0, now);
    }

    private void ReadFlags(ReadOnlySpan<byte> flags, TimeSpan now)
    {
        Take(Quantity.Alarms, SeplosFlags.AlarmsIn(flags), now);
        Take(Quantity.Warnings, SeplosFlags.WarningsIn(flags), now);
        Take(Quantity.Status, SeplosFlags.StatusIn(flags), now);
    }

    private void Keep(SeplosLimits limits)
    {
        KeepChargeLimit(limits.ChargeAmperes);
        Kept[Quantity.DischargeLimit] = limits.DischargeAmperes;
        Kept[Quantity.ChargeVoltage] = limits.ChargeVolts;
        Kept[Quantity.DischargeVoltage] = limits.DischargeVolts;
    }
}
