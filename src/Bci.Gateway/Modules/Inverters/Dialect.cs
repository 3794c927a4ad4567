using static Bci.Gateway.FamilyFrames;

namespace Bci.Gateway;

/// <summary>Makes one frame, or none where it would have to give an unknown value as a number.</summary>
internal delegate CanFrame? FrameMaker(in BankPicture bank, Dialect dialect, Fields fields);

/// <summary>How an inverter is made to stop. Each also gets whatever flags its frames have.</summary>
internal enum Stopping
{
    ZeroAmperes,

    /// <summary>It faults if the charge voltage is then far from the battery's.</summary>
    ZeroAtBatteryVoltage,

    /// <summary>It seems to ignore a limit of zero, so while the bank is connected it gets the least that is not zero.</summary>
    TenthOfAnAmpere,

    /// <summary>It discharges the battery down to the charge voltage, whatever the discharge limit says.</summary>
    NeverBelowBatteryVoltage,
}

/// <summary>One make of inverter on CAN.</summary>
internal sealed record Dialect(string Name, string Maker, FrameMaker[] Frames, Stopping Stopping = Stopping.ZeroAmperes)
{
    private static readonly FrameMaker[] Pylontech = [ChargeLimits, Charge, Measurements, PylontechFlags, Permissions, MakerName];
    private static readonly FrameMaker[] Luxpower = [ChargeLimits, ChargeAndCells, MeasurementsAndExtremes, FlagsAndCapacity, PermissionsAndCycles, MakerName];
    private static readonly FrameMaker[] Sma = [ChargeLimits, FineCharge, MeasurementsOrUnknown, PairedFlags, MakerName, BatteryType];

    public static readonly Dialect[] All =
    [
        new("pylontech", "PYLON", Pylontech),
        new("deye", "PYLON", Pylontech, Stopping.ZeroAtBatteryVoltage),
        new("goodwe", "GOODWE", Pylontech),
        new("luxpower", "PYLON", Luxpower),
        new("tbb", "SHEnergy", [ChargeLimits, ChargeAndCells, MeasurementsAndExtremes, FlagsCapacityAndPacks, ExtremeValues, ExtremePlaces, MakerName, PermissionsAndCycles]),
        new("solis", "PYLON", [ChargeLimits, Padded(Charge), Padded(Measurements), BareFlags, MakerAndCapacity, Padded(Permissions)]),
        new("sofar", "SHEnergy", [ChargeLimits, FineCharge, MeasurementsAndCycles, PairedFlags, MakerName, BatteryType], Stopping.TenthOfAnAmpere),
        new("studer", "PYLON", Pylontech),
        new("sma", "bci", Sma, Stopping.NeverBelowBatteryVoltage) { MostVolts = 63, LeastVolts = 41, MostDischargeVolts = 48, MostAmperes = 1200, HasUnknown = true },
        new("victron", "bci", [ChargeLimits, FineCharge, MeasurementsAndCycles, PairedFlags, MakerName, BatteryType, ProductStart, ProductEnd, ModuleCounts, CellsAndKelvin, InstalledCapacity]),
        new("growatt", "GT", GrowattFrames.All) { IsBigEndian = true },
    ];

    /// <summary>Some read the voltage as a signed number of 10 mV.</summary>
    public double MostVolts { get; init; } = 327.67;

    public double LeastVolts { get; init; }

    public double? MostDischargeVolts { get; init; }

    public double MostAmperes { get; init; } = 3276.7;

    /// <summary>Whether 0xFFFF and 0x8000 stand for a value that is not there.</summary>
    public bool HasUnknown { get; init; }

    public bool IsBigEndian { get; init; }

    public string Product { get; init; } = "bci battery bank";

    public (byte Major, byte Minor) Firmware { get; init; } = (1, 0);

    public void Send(in BankPicture bank, IFrameSink wire)
    {
        Span<byte> bytes = stackalloc byte[8];
        BankPicture told = AsTold(bank);
        foreach (FrameMaker make in Frames)
        {
            if (make(told, this, new Fields(bytes, IsBigEndian)) is { } frame)
            {
                wire.Send(frame);
            }
        }
    }

    private BankPicture AsTold(in BankPicture bank)
    {
        double battery = bank.Volts is { } volts ? Math.Clamp(Fields.Up(volts * 10) / 10, bank.DischargeVolts, MostVolts) : bank.ChargeVolts;
        double least = Stopping == Stopping.TenthOfAnAmpere && bank.IsConnected ? 0.1 : 0;
        bool isAboveLimit = Stopping == Stopping.NeverBelowBatteryVoltage && battery > bank.ChargeVolts;
        double charge = isAboveLimit ? 0 : Fields.Down(bank.ChargeAmperes * 10) / 10;
        return bank with
        {
            ChargeAmperes = Math.Clamp(charge, least, MostAmperes),
            DischargeAmperes = Math.Clamp(Fields.Down(bank.DischargeAmperes * 10) / 10, least, MostAmperes),
            DischargeVolts = Math.Min(bank.DischargeVolts, MostDischargeVolts ?? MostVolts),
            ChargeVolts = isAboveLimit ? battery
                : charge == 0 && Stopping is Stopping.ZeroAtBatteryVoltage or Stopping.TenthOfAnAmpere ? Math.Min(battery, bank.ChargeVolts)
                : Math.Max(bank.ChargeVolts, LeastVolts),
        };
    }
}
