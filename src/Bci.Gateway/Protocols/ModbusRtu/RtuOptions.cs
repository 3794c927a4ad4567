using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Serial;

namespace Bci.Gateway.Protocols.ModbusRtu;

/// <summary>What a profile for Modbus RTU says beside its places.</summary>
/// <param name="Topics">One for each [[read]], with those of each round first.</param>
/// <param name="Cells">How many registers the row of cells has.</param>
/// <param name="Sensors">Likewise for their temperatures.</param>
/// <param name="Pause">Between an answer and the next request.</param>
internal sealed record RtuOptions(Topic[] Topics, int Cells, int Sensors, TimeSpan Pause) : ProtocolOptions
{
    public ModbusRead[] Reads => [.. Topics.Select(topic => ModbusRead.Of(topic.Command))];

    public ModbusRead[] ReadsEachRound =>
        [.. Topics.Where(topic => topic.TakesTimeEachRound).Select(topic => ModbusRead.Of(topic.Command))];

    public bool IsReadEachRound(ModbusRead part) => ReadsEachRound.Any(read => read.Holds(part));
}
