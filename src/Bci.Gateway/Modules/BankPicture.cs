namespace Bci.Gateway;

/// <summary>The lowest and the highest of something, and the batteries that have them, by position from 1.</summary>
internal readonly record struct Extremes(double Low, double High, int LowAt = 1, int HighAt = 1)
{
    public double Middle => (Low + High) / 2;

    public static Extremes? With(Extremes? before, double? low, double? high, int position) => (low, high, before) switch
    {
        ({ } l, { } h, { } b) => new(Math.Min(l, b.Low), Math.Max(h, b.High), l < b.Low ? position : b.LowAt, h > b.High ? position : b.HighAt),
        ({ } l, { } h, null) => new(l, h, position, position),
        _ => before,
    };
}

/// <summary>The bank as inverters are told of it, in volts, amperes, percent and °C. Null is unknown.</summary>
internal readonly record struct BankPicture
{
    public double ChargeVolts { get; init; }

    public double DischargeVolts { get; init; }

    public double ChargeAmperes { get; init; }

    public double DischargeAmperes { get; init; }

    public bool IsConnected { get; init; }

    public double? Volts { get; init; }

    public double? Amperes { get; init; }

    public double? Soc { get; init; }

    public double? Health { get; init; }

    public double? CapacityAh { get; init; }

    public double? Cycles { get; init; }

    public Extremes? Celsius { get; init; }

    public Extremes? CellVolts { get; init; }

    public int Batteries { get; init; }

    public int Missing { get; init; }

    public int BlockingCharge { get; init; }

    public int BlockingDischarge { get; init; }

    public Trouble Alarms { get; init; }

    public Trouble Warnings { get; init; }

    public bool MayCharge => ChargeAmperes > 0;

    public bool MayDischarge => DischargeAmperes > 0;

    /// <summary>Inverters have no "unknown" for it, and some derate on a low one.</summary>
    public double HealthOrNew => Health ?? 100;

    public double? FullAh => CapacityAh * HealthOrNew / 100;

    public static BankPicture Of(Supervisor supervisor)
    {
        (BankValues bank, Limits limits) = (supervisor.Bank.Values, supervisor.Limits);
        ReadOnlySpan<BatteryValues> batteries = supervisor.Bank.Batteries;
        (Extremes? celsius, Extremes? cells, int noCharge, int noDischarge) = (null, null, 0, 0);
        for (int i = 0; i < batteries.Length; i++)
        {
            celsius = Extremes.With(celsius, batteries[i].TemperatureMin?.Celsius, batteries[i].TemperatureMax?.Celsius, i + 1);
            cells = Extremes.With(cells, batteries[i].CellVoltageMin?.Volts, batteries[i].CellVoltageMax?.Volts, i + 1);
            (noCharge, noDischarge) = (noCharge + (batteries[i].ChargeRequest == Current.Zero ? 1 : 0), noDischarge + (batteries[i].DischargeLimit == Current.Zero ? 1 : 0));
        }

        // Some inverters stop on any alarm, and undervoltage recovery needs them to charge.
        bool isConnected = (supervisor.Contactors & Contactors.MainHigh) != 0;
        Trouble alarms = TroublesOn(supervisor.Alarms);
        return new BankPicture
        {
            ChargeVolts = limits.ChargeVoltage.Volts,
            DischargeVolts = limits.DischargeVoltage.Volts,
            ChargeAmperes = limits.Charge.Amperes,
            DischargeAmperes = limits.Discharge.Amperes,
            IsConnected = isConnected,
            Volts = bank.Voltage?.Volts,
            Amperes = bank.Current?.Amperes,
            Soc = bank.Soc?.Percent,
            Health = bank.HealthPercent,
            CapacityAh = bank.Capacity?.AmpereHours,
            Cycles = bank.Cycles,
            Celsius = bank.TemperatureMin is null ? null : celsius,
            CellVolts = bank.CellVoltageMin is null ? null : cells,
            Batteries = batteries.Length,
            Missing = batteries.Length - supervisor.Bank.PresentCount,
            BlockingCharge = noCharge,
            BlockingDischarge = noDischarge,
            Alarms = isConnected ? Trouble.None : alarms,
            Warnings = (TroublesOn(supervisor.Warnings) & ~Trouble.Other) | (isConnected ? alarms : Trouble.None),
        };
    }

    /// <summary>Bit n is set if one of the n-th troubles stands.</summary>
    public static int Flags(Trouble standing, params ReadOnlySpan<Trouble> byBit)
    {
        int bits = 0;
        for (int bit = 0; bit < byBit.Length; bit++)
        {
            bits |= (standing & byBit[bit]) != 0 ? 1 << bit : 0;
        }

        return bits;
    }

    private static Trouble TroublesOn(FaultBoard board)
    {
        Trouble troubles = Trouble.None;
        foreach (ActiveFault active in board.Standing)
        {
            troubles |= active.Fault switch
            {
                Fault.CellOvervoltage => Trouble.CellHigh,
                Fault.CellUndervoltage => Trouble.CellLow,
                Fault.BatteryOvervoltage => Trouble.PackHigh,
                Fault.Undervoltage or Fault.BatteryUndervoltage => Trouble.PackLow,
                Fault.ChargeOvertemperature => Trouble.ChargeHot,
                Fault.ChargeUndertemperature => Trouble.ChargeCold,
                Fault.DischargeOvertemperature => Trouble.DischargeHot,
                Fault.DischargeUndertemperature => Trouble.DischargeCold,
                Fault.ChargeOvercurrent or Fault.ChargePeakCurrent => Trouble.ChargeCurrent,
                Fault.DischargeOvercurrent or Fault.DischargePeakCurrent => Trouble.DischargeCurrent,
                Fault.CellVoltageSpread => Trouble.CellSpread,
                Fault.ContactorWelded or Fault.ContactorStuckOpen or Fault.PrechargeFailed => Trouble.Contactor,
                Fault.BatteryMissing or Fault.StringMissing => Trouble.Communication,
                Fault.SocLow => Trouble.LowSoc,
                _ => Trouble.Other,
            };
        }

        return troubles;
    }
}
