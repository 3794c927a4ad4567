namespace Bci.Host;

/// <summary>The status, for people. A dash is a value that is not known.</summary>
internal static class StatusView
{
    public static void Print(StatusReport status, Terminal terminal)
    {
        (BankReport bank, ContactorReport contactors, Counters counters) = (status.Bank, status.Contactors, status.Counters);
        Row("State", $"{status.State}{(status.Scanning ? ", scanning" : "")}. {status.Reason}");
        Row("Contactors", $"main high {Position(contactors.MainHigh)}, main low {Position(contactors.MainLow)}, pre-charge {Position(contactors.Precharge)}");
        Row("Bank", $"{bank.Series}S{bank.Parallel}P, {Show(bank.VoltageV, 2)} V, {Show(bank.CurrentA, 1)} A, {Show(bank.SocPercent, 0)} %, {Range(bank.TemperatureMinC, bank.TemperatureMaxC, 1)} °C");
        Row("Limits", $"charge {bank.ChargeLimitA:0.0} A up to {bank.ChargeLimitV:0.0} V, discharge {bank.DischargeLimitA:0.0} A down to {bank.DischargeLimitV:0.0} V");
        Row("Charging", $"target {status.Charge.TargetA:0.0} A{(status.Charge.Floating ? ", floating" : "")}{status.Charge.ChargerReady switch { true => ", charger ready", false => ", charger not ready", _ => "" }}");
        Rows("Charger", status.Charge.Chargers.Select(charger => string.Join(", ", charger.Flags.Prepend($"{charger.Number}: {Show(charger.VoltageV, 1)} V, {Show(charger.CurrentA, 1)} A"))));
        Row("Heaters", Describe(status.Heater));
        Row("Counters", $"{counters.ChargedAh:0.0} Ah in, {counters.DischargedAh:0.0} Ah out, {counters.Cycles:0.0} cycles, trips: {counters.Trips}, closes: {counters.MainHighCloses}");
        Rows("Bus", status.Buses.Select(bus => $"{bus.Port} {bus.Address} is {bus.State}"));
        Rows("Also there", status.OtherDevices.Select(device => $"node {device.Node}, {Describe(device)}"));
        Rows("ALARM", status.Alarms.Select(alarm => $"{alarm.Code}: {alarm.Message}"));
        Rows("Warning", status.Warnings.Select(warning => $"{warning.Code}: {warning.Message}"));
        if (status.Substrings is { } strings)
        {
            terminal.Line();
            StringCommands.Print(strings, terminal);
        }
        else if (status.Batteries.Count > 0)
        {
            terminal.Line();
            terminal.Table([">Node", ">String", "Data", ">V", ">A", ">SoC %", ">°C", ">Cells V", ">Asks A"], status.Batteries.Select(battery => (string[])
            [
                $"{battery.Node}", Show(battery.String, 0), !battery.Present ? "none" : battery.SendsPdos ? "PDO" : status.Buses[0].Address.StartsWith("serial:", StringComparison.Ordinal) ? "RS485" : "SDO", Show(battery.VoltageV, 2), Show(battery.CurrentA, 1),
                Show(battery.SocPercent, 0), Range(battery.TemperatureMinC, battery.TemperatureMaxC, 1), Range(battery.CellVoltageMinV, battery.CellVoltageMaxV, 3),
                Show(battery.ChargeRequestA, 1),
            ]));
        }

        void Row(string label, string text) => terminal.Line($"{label,-12}{Terminal.Printable(text)}");

        void Rows(string label, IEnumerable<string> texts) => texts.ToList().ForEach(text => Row(label, text));
    }

    public static string Describe(HeaterReport heater) =>
        $"{(heater.On ? "on" : "off")}, {heater.Control switch { "on" => "in a manual run", "disabled" => "disabled", _ => $"with strategy {heater.Strategy}" }}";

    public static string Describe(DeviceReport device) => device.IsBattery ? "a battery" : $"device type {(device.DeviceType is { } type ? $"0x{type:X8}" : "unknown")}";

    private static string Position(bool isClosed) => isClosed ? "closed" : "open";

    public static string Show(double? value, int decimals) => value is { } number ? (Math.Round(number, decimals) + 0.0).ToString($"F{decimals}") : "-";

    private static string Range(double? low, double? high, int decimals) =>
        Show(low, decimals) == Show(high, decimals) ? Show(low, decimals) : $"{Show(low, decimals)} to {Show(high, decimals)}";
}
