namespace Bci.Gateway;

internal enum Port
{
    /// <summary>J1, with the batteries.</summary>
    Master,

    /// <summary>J2, with whoever wants the bank as one battery.</summary>
    Slave,

    /// <summary>A serial line to an inverter, beside J2.</summary>
    Rs485,
}

/// <summary>What is wired where. Unlike the settings, it changes only with a restart.</summary>
internal sealed record Installation(BatteryProfile Profile, IReadOnlyList<WiredLine> Lines)
{
    public Mode Mode { get; init; }

    public int MasterNodeId { get; init; } = 1;

    public int SlaveNodeId { get; init; } = 1;

    public int MasterBitsPerSecond { get; init; } = 250_000;

    /// <summary>What J2 speaks. Null is CANopen.</summary>
    public ModuleKind? SlaveModule { get; init; }

    public ModuleKind? Rs485Module { get; init; }

    public ModuleOptions ModuleOptions { get; init; } = new();

    /// <summary>The profile's, and what follows from the bus.</summary>
    public IReadOnlyDictionary<Setting, double> Defaults => Profile.Protocol == Protocol.Seplos && Mode != Mode.Controller
        ? new Dictionary<Setting, double>(Profile.Defaults) { [SettingTable.SecondsForEachBattery] = SeplosBus.SecondsForEachPack(MasterBitsPerSecond) }
        : Profile.Defaults;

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

        if (settings[SettingTable.Series] > Profile.MostInSeries)
        {
            yield return new($"bank.series must be at most {Profile.MostInSeries}: batteries of profile {Profile.Name} may not be in longer strings.", SettingTable.Series);
        }

        foreach (string problem in ((ModuleKind?[])[SlaveModule, Rs485Module]).Select(module => module?.WhyItCannotExpress(settings)).OfType<string>())
        {
            yield return new(problem, SettingTable.Series, SettingTable.NominalVoltage, SettingTable.EndOfChargeVoltage, SettingTable.EndOfDischargeVoltage);
        }

        if (settings[SettingTable.ChargerNodeId] == SlaveNodeId)
        {
            yield return new("charger.node_id must differ from slave.node_id.", SettingTable.ChargerNodeId);
        }

        int count = (int)((Mode == Mode.Controller ? 1 : settings[SettingTable.Series]) * settings[SettingTable.Parallel]);
        double least = Mode == Mode.Controller || Profile.Protocol == Protocol.Sdo ? DriverContext.LeastMissingAfterSeconds(count, MasterBitsPerSecond)
            : Math.Max(PdoDriver.LeastMissingAfterSeconds, Math.Round(SettingTable.SecondsForRound(settings), 1));
        if (settings[SettingTable.MissingAfter] < least)
        {
            yield return new($"bank.missing_after_s must be at least {least}, since the bus cannot poll {count} batteries any faster.", SettingTable.MissingAfter);
        }
    }
}
