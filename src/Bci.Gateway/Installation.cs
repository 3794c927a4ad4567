namespace Bci.Gateway;

internal enum Port
{
    /// <summary>J1, with the batteries.</summary>
    Master,

    /// <summary>J2, with whoever wants the bank as one battery.</summary>
    Slave,
}

/// <summary>What is wired where. Unlike the settings, it changes only with a restart.</summary>
internal sealed record Installation(BatteryProfile Profile, IReadOnlyList<WiredLine> Lines)
{
    public Mode Mode { get; init; }

    public int MasterNodeId { get; init; } = 1;

    public int SlaveNodeId { get; init; } = 1;

    public int MasterBitsPerSecond { get; init; } = 250_000;

    /// <summary>The batteries that the file lists, string by string. Null leaves it to a scan.</summary>
    public IReadOnlyList<int>? Batteries { get; init; }

    /// <summary>The length of the strings, where the file spells them out.</summary>
    public int? ListedSeries { get; init; }

    public bool IsWired(Line line) => Lines.Any(wired => wired.Line == line);

    public IEnumerable<SettingConflict> Check(Settings settings)
    {
        foreach (SettingConflict conflict in SettingRules.Check(settings, Mode, IsWired(Line.BusVoltage), Batteries?.Count))
        {
            yield return conflict;
        }

        if (ListedSeries is { } series && series != settings[SettingTable.Series])
        {
            yield return new($"bank.series must be {series}, the length of the strings in bank.strings.", SettingTable.Series);
        }

        if (settings.Is(SettingTable.HeaterStrategy, "on_charger") && !Profile.MeasuresCurrent)
        {
            yield return new($"heater.strategy = \"on_charger\" needs measured current, which profile {Profile.Name} lacks.", SettingTable.HeaterStrategy);
        }

        if (settings[SettingTable.ChargerNodeId] == SlaveNodeId)
        {
            yield return new("charger.node_id must differ from slave.node_id.", SettingTable.ChargerNodeId);
        }

        int count = (int)((Mode == Mode.Controller ? 1 : settings[SettingTable.Series]) * settings[SettingTable.Parallel]);
        if (DriverContext.LeastMissingAfterSeconds(count, MasterBitsPerSecond) is var least && settings[SettingTable.MissingAfter] < least)
        {
            yield return new($"bank.missing_after_s must be at least {least}, since the bus cannot poll {count} batteries any faster.", SettingTable.MissingAfter);
        }
    }
}
