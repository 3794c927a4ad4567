namespace Bci.Core;

/// <summary>The figures of the batteries of one string.</summary>
internal readonly struct StringTallies
{
    public readonly Tally Voltage;
    public readonly Tally Current;
    public readonly Tally Capacity;
    public readonly Tally MaxCharge;
    public readonly Tally Lifetime;
    public readonly Tally Cells;

    public StringTallies(ReadOnlySpan<BatteryValues> batteries)
    {
        foreach (ref readonly BatteryValues battery in batteries)
        {
            Voltage.Add(battery.Voltage?.Microvolts);
            Current.Add(battery.Current?.Microamperes);
            Capacity.Add(battery.Capacity?.MilliampereHours);
            MaxCharge.Add(battery.MaxChargeCurrent?.Microamperes);
            Lifetime.Add(battery.LifetimeCharge?.MilliampereHours);
            Cells.Add(battery.CellCount);
        }
    }
}
