using Bci.Core.Banks;
using Bci.Core.Charging;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Heating;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Gateway.Modules;
using Bci.Gateway.Serving;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Interfaces.Modbus;

/// <summary>The holding registers. A number of two registers has its high word first.</summary>
internal static class ModbusMap
{
    public const int First = 3000;
    public const int CommandRegister = 3100;
    public const int HeaterRegister = 3101;
    public const int WatchdogRegister = 3110;
    public const int NameRegister = 3200;
    public const int FirstBattery = 4000;
    public const int BatteryRegisters = 20;
    public const int FirstDetails = 10_000;
    public const int DetailsRegisters = 40;
    public const int LabelOffset = 8;
    public const int TextRegisters = BankNames.MaxBytes / 2;
    public const int Unknown = int.MinValue;

    public static readonly (int Register, int Size, string Meaning, Func<StatusReport, long> Of)[] States =
    [
        // begin table
        (3001, 1, "The state in Cegasa's codes: 1 alarm, 2 off or shutdown, 4 pre-charge, 15 idle, 25 charging, 35 discharging", status => BankObjects.CegasaState(StateOf(status), status.Bank.CurrentA)),
        (3002, 1, "The state's number", status => (int)StateOf(status)),
        (3003, 1, "Told to close: bit 0 main high, 1 main low, 2 pre-charge", status => (status.Contactors.MainHigh ? 1 : 0) | (status.Contactors.MainLow ? 2 : 0) | (status.Contactors.Precharge ? 4 : 0)),
        (3004, 2, "Alarm bits", status => Bits(status.Alarms, row => row.AlarmBit)),
        (3006, 2, "Warning bits", status => Bits(status.Warnings, row => row.WarningBit)),
        (3008, 1, "Batteries configured", status => status.Batteries.Count),
        (3009, 1, "Batteries present", status => status.Batteries.Count(battery => battery.Present)),
        (3090, 2, "The second word of alarm bits", status => Bits(status.Alarms, row => row.SecondBit)),
        (3092, 2, "The second word of warning bits", status => Bits(status.Warnings, row => row.SecondBit)),
        (3094, 1, "The charge stage: 0 bulk, 1 absorption, 2 float", status => (int)Names.Parse<ChargeStage>(status.Charge.Stage)!.Value),
        (3095, 1, "What binds the charge limit", status => CodeOf(status.LimitedBy.Charge)),
        (3096, 1, "The battery that does, or 65535", status => status.LimitedBy.Charge.Node ?? -1),
        (3097, 1, "What binds the discharge limit", status => CodeOf(status.LimitedBy.Discharge)),
        (3098, 1, "The battery that does, or 65535", status => status.LimitedBy.Discharge.Node ?? -1),
        (CommandRegister, 1, "Write a command: 1 off, 2 on, 3 pre-charge, 4 reset, 5 full scan, 6 stop, 7 wake. It reads 0", _ => 0),
        (HeaterRegister, 1, "Heater control, which can be written: 0 off, 1 on for one run, 2 disabled", status => (int)Names.Parse<HeaterControl>(status.Heater.Control)!.Value),
        (3102, 1, "1 while the heaters are on", status => status.Heater.On ? 1 : 0),
        (3103, 1, "0 if ON would be accepted now, else why not", status => CodeOf(status.NotReady)),
        (3104, 1, "Why the last refused command was refused", status => CodeOf(status.LastRefusal)),
        (3105, 1, "The battery behind that refusal, or 65535", status => status.LastRefusal?.Node ?? -1),
        (WatchdogRegister, 1, "The watchdog: write another number each time. It reads 0", _ => 0),
        // end table
    ];

    /// <summary>Within a battery's block, beside its <see cref="PublishedValues"/>.</summary>
    public static readonly (int Offset, int Size, string Meaning, Func<BatteryReport, long> Of)[] OfBattery =
    [
        // begin table
        (0, 1, "A battery's node id", battery => battery.Node),
        (1, 1, "1 while it is present", battery => battery.Present ? 1 : 0),
        (18, 1, "Its flags: bit 0 alarm, 1 warning, 2 undervoltage, 3 forbids charge, 4 forbids discharge, 5 charge switch off, 6 discharge switch off", FlagsOf),
        // end table
    ];

    /// <summary>Within its second block, before its label.</summary>
    public static readonly (int Offset, int Size, string Meaning, Func<BatteryReport, long> Of)[] OfDetails =
    [
        (0, 2, "Its own alarm bits, as its profile names them. 0 while it is not present", battery => battery.AlarmBits ?? 0),
        (2, 2, "Its own warning bits, likewise", battery => battery.WarningBits ?? 0),
    ];

    /// <summary>From <see cref="First"/> to the end of the last battery's block. What is not used reads 0.</summary>
    public static RegisterBlock ValuesOf(StatusReport status)
    {
        var registers = new RegisterBlock(First, FirstBattery + (BatteryRegisters * status.Batteries.Count));
        Array.ForEach(States, row => registers.Put(row.Register, row.Size, row.Of(status)));
        Array.ForEach(PublishedValues.OfBank, value => registers.Put(value.Register, 2, Scaled(value, status)));
        registers.Put(NameRegister, status.Bank.Name);
        foreach ((int position, BatteryReport battery) in status.Batteries.Index())
        {
            int block = FirstBattery + (BatteryRegisters * position);
            Array.ForEach(OfBattery, row => registers.Put(block + row.Offset, row.Size, row.Of(battery)));
            Array.ForEach(PublishedValues.OfBattery, value => registers.Put(block + value.Register, 2, Scaled(value, battery)));
        }

        return registers;
    }

    /// <summary>The batteries' second blocks.</summary>
    public static RegisterBlock DetailsOf(StatusReport status)
    {
        var registers = new RegisterBlock(FirstDetails, FirstDetails + (DetailsRegisters * status.Batteries.Count));
        foreach ((int position, BatteryReport battery) in status.Batteries.Index())
        {
            int block = FirstDetails + (DetailsRegisters * position);
            Array.ForEach(OfDetails, row => registers.Put(block + row.Offset, row.Size, row.Of(battery)));
            registers.Put(block + LabelOffset, battery.Label);
        }

        return registers;
    }

    private static long FlagsOf(BatteryReport battery) =>
        battery.Flags.Sum(flag => 1 << (int)Names.Parse<BatteryFlag>(flag)!.Value);

    private static int CodeOf(NotReadyReport? refusal) => (int)(Names.Parse<Refusal>(refusal?.Reason) ?? Refusal.None);

    private static long Scaled<T>(PublishedValue<T> value, T source) =>
        value.Of(source) is { } known ? FieldWriter.Fit(known * value.Scale, -int.MaxValue, int.MaxValue) : Unknown;

    private static int CodeOf(LimitReport limit) => (int)Names.Parse<LimitCode>(limit.Code)!.Value;

    private static BankState StateOf(StatusReport status) => Names.Parse<BankState>(status.State)!.Value;

    private static long Bits(IReadOnlyList<FaultReport> faults, Func<FaultRow, int?> bitOf)
    {
        long bits = 0;
        foreach (FaultReport fault in faults)
        {
            bits |= 1L << bitOf(FaultTable.Rows.First(row => row.Code == fault.Code)) ?? 0;
        }

        return bits;
    }
}
