namespace Bci.Gateway;

/// <param name="Chargers">How many Elcon chargers there are.</param>
/// <param name="Instance">The battery's instance on NMEA 2000.</param>
/// <param name="HasNegativeDischargeLimit">For Pylontech on RS485, where inverters differ.</param>
internal sealed record ModuleOptions(int Chargers = 1, int Instance = 0, bool HasNegativeDischargeLimit = false);

internal sealed record ModuleContext(Supervisor Supervisor, Installation Installation, Port Port, IFrameSink Wire);

/// <summary>A protocol that the bank can be presented in, and the banks that its fields can hold.</summary>
internal sealed record ModuleKind(string Name, Func<ModuleContext, IPortService> Start, int BitsPerSecond, double MostVolts)
{
    public static readonly ModuleKind[] OnCan =
    [
        .. Dialect.All.Select(dialect => new ModuleKind(dialect.Name, context => new InverterModule(context, dialect), 500_000, dialect.MostVolts)
        {
            LeastVolts = dialect.LeastVolts,
            MostDischargeVolts = dialect.MostDischargeVolts,
        }),
        new("elcon", context => new ElconModule(context), 250_000, 6553.4) { NeedsSocAndCurrent = false },
        new("nmea2000", context => new Nmea2000Module(context), 250_000, 327.64) { NeedsSocAndCurrent = false },
    ];

    public static readonly ModuleKind[] OnRs485 =
    [
        new("pylontech", context => new PylontechSerialModule(context), 9600, 65.535),
        new("growatt", context => new ModbusRtuModule(context, GrowattRegisters.Read), 9600, 655.35),
        new("srne", context => new ModbusRtuModule(context, SrneRegisters.Read), 9600, 655.35),
    ];

    public double LeastVolts { get; private init; }

    public double? MostDischargeVolts { get; private init; }

    /// <summary>It has no way to say that these are not known.</summary>
    public bool NeedsSocAndCurrent { get; private init; } = true;

    public string? WhyItCannotExpress(Settings settings)
    {
        double highest = Math.Round(settings[SettingTable.Series] * settings[SettingTable.EndOfChargeVoltage], 3);
        double lowest = Math.Round(settings[SettingTable.Series] * settings[SettingTable.EndOfDischargeVoltage], 3);
        return highest > MostVolts ? $"Module {Name} can express at most {MostVolts} V, but bank.series × battery.end_of_charge_v is {highest} V. Choose another module."
            : lowest < LeastVolts || lowest > MostDischargeVolts
                ? $"Module {Name} needs bank.series × battery.end_of_discharge_v to be from {LeastVolts} to {MostDischargeVolts} V, but it is {lowest} V. Check battery.nominal_v, or choose another module."
            : null;
    }
}
