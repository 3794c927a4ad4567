namespace Bci.Gateway;

/// <summary>A battery whose PDOs are fixed and come unasked, as VARTA's do. Nothing is ever sent to it.</summary>
internal sealed class PdoDriver(int nodeId, DriverContext context, TimeSpan now) : OverhearingDriver(nodeId, context, now)
{
    /// <summary>They come every second, and one may be lost.</summary>
    public const double LeastMissingAfterSeconds = 2.2;

    private readonly ProfileObject[] _fields = [.. context.Profile.Objects];
    private readonly int _neededPdos = context.Profile.Objects.Aggregate(0, (bits, field) => bits | (1 << field.Field.Pdo));
    private readonly double _chargeToNominal = context.Profile.Defaults[SettingTable.NominalVoltage] / context.Profile.Defaults[SettingTable.EndOfChargeVoltage];
    private int _heardPdos;

    /// <summary>Which of a node's four transmit PDOs a frame is, from 1.</summary>
    public static int? NumberOf(in CanFrame frame) => CobId.Function(frame) - CobId.FirstTransmitPdo is >= 0 and <= 0x300 and var offset && offset % 0x100 == 0 ? (offset / 0x100) + 1 : null;

    public override bool Receive(in CanFrame frame, TimeSpan now)
    {
        if (NumberOf(frame) is not { } pdo)
        {
            return true;
        }

        foreach (ProfileObject field in _fields)
        {
            if (field.Field.Pdo == pdo && field.Field.Byte + field.Type.SizeBytes > frame.Length)
            {
                return false;
            }
        }

        _heardPdos = (BeginMessage(now) ? 0 : _heardPdos) | (1 << pdo);
        foreach (ProfileObject field in _fields)
        {
            if (field.Field.Pdo == pdo)
            {
                double? value = field.Decode(frame.Payload >> (field.Field.Byte * 8));
                Take(field.Quantity, field.Quantity == Quantity.Alarms && value is { } code && Context.Profile.States is { } states ? states.AlarmBitsOf((long)code) : value, now);
                Derive(field.Quantity, now);
            }
        }

        bool hasToldAll = (_heardPdos & _neededPdos) == _neededPdos;
        Battery.SendsPdos = true;

        // An empty battery looks like the next smaller model, but the voltage that it asks for does not.
        Battery.NominalVolts = hasToldAll && Latest(Quantity.Voltage) is > 0 and var volts ? NearestModel(Math.Max(volts, Latest(Quantity.ChargeVoltage) * _chargeToNominal ?? 0)) : null;
        EndMessage(hasToldAll, now);
        return true;
    }

    private void Derive(Quantity taken, TimeSpan now)
    {
        if (taken == Quantity.FullCapacity)
        {
            double? full = Latest(Quantity.FullCapacity) is > 0 and var known ? known : null;
            Take(Quantity.Soc, 100 * Latest(Quantity.RemainingCapacity) / full is { } percent ? Math.Min(percent, 100) : null, now);
            Take(Quantity.Health, Latest(Quantity.Capacity) is > 0 and var design ? 100 * full / design : null, now);
        }
    }
}
