using Bci.CanOpen;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols.Modbus;
using Bci.Gateway.Protocols.Serial;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Protocols.ModbusRtu;

/// <summary>Reads a profile's [[read]], and checks that they hold its values. Nothing else is ever asked for.</summary>
internal sealed class RtuOptionsReader(TomlReader toml, PlaceReader places)
{
    private const int MaxReads = 8;
    private const int MaxCells = 64;

    /// <summary>These change with the cells, so a minute would be too long.</summary>
    private static readonly Quantity[] Measured =
    [
        Quantity.Temperature,
        Quantity.Soc,
        Quantity.AllowsCharging,
        Quantity.CellVoltageMin,
        Quantity.CellVoltageMax,
        Quantity.CellTemperatureMin,
        Quantity.CellTemperatureMax,
        Quantity.RemainingCapacity,
    ];

    public RtuOptions Read(IReadOnlyList<ProfileObject> objects)
    {
        var options = new RtuOptions(
            ReadTopics(),
            ReadCount("cells.voltage", "cells.count"),
            ReadCount("cells.temperature", "cells.sensors"),
            TimeSpan.FromSeconds(toml.Number("network.pause_s", 0.005, 1) ?? 0.05));
        foreach (ProfileObject source in objects)
        {
            bool needsEachRound = source.Quantity.IsVital || source.Quantity.IsFlags || Measured.Contains(source.Quantity);
            string key = source.Quantity.IsFlags ? "flags" : $"objects.{source.Quantity.Name}";
            Check(key, ModbusRead.Of(source), needsEachRound, options);
        }

        CheckRow("cells.voltage", options.Cells, options);
        CheckRow("cells.temperature", options.Sensors, options);
        return options;
    }

    private int ReadCount(string row, string key)
    {
        if (toml.Has(row))
        {
            toml.Require(key, "16");
        }

        return (int)(toml.Whole(key, 1, MaxCells) ?? 1);
    }

    private Topic[] ReadTopics()
    {
        string[] tables = toml.Tables("read");
        if (tables.Length is 0 or > MaxReads)
        {
            toml.Refuse("read", $"A profile for Modbus RTU needs 1 to {MaxReads} of [[read]], each with register and count.");
        }

        List<Topic> topics = [];
        foreach (string key in tables.Take(MaxReads))
        {
            bool isSeldom = toml.Choice($"{key}.every", "round", "minute") == "minute";
            if (ReadBlock(key) is not { } read)
            {
                continue;
            }

            if (topics.Select(topic => ModbusRead.Of(topic.Command)).Any(other => HaveLikeReplies(read, other)))
            {
                toml.Refuse(key, $"{key} is as long as another [[read]], so their replies look alike. Change its count.");
            }

            topics.Add(new Topic(read.Command, isSeldom ? Cadence.EveryMinute : Cadence.EveryRound, IsAwaited: true));
        }

        return [.. topics.OrderBy(topic => topic.Cadence)];

        static bool HaveLikeReplies(ModbusRead one, ModbusRead other) =>
            one.Function == other.Function && one.DataBytes == other.DataBytes;
    }

    private ModbusRead? ReadBlock(string key)
    {
        toml.Require($"{key}.count", "16");
        ObjectAddress? first = RegisterPlaceReader.ReadAddress(toml, key, mayBeCoil: true);
        int maxCount = first?.Sub == ModbusLine.ReadCoils ? ModbusRead.MaxCoils : ModbusRead.MaxRegisters;
        long? count = toml.Whole($"{key}.count", 1, maxCount);
        return first is { } address && count is not null ? new ModbusRead(address.Sub, address.Index, (int)count) : null;
    }

    private void CheckRow(string key, int count, RtuOptions options)
    {
        if (places.ReadFirstCell(key, Quantity.Voltage) is { } first)
        {
            Check(key, ModbusRead.Of(first, count), needsEachRound: true, options);
        }
    }

    private void Check(string key, ModbusRead needed, bool needsEachRound, RtuOptions options)
    {
        if (options.Topics.Length > 0 && !options.Reads.Any(read => read.Holds(needed)))
        {
            toml.Refuse(key, $"{key} needs {needed}, and no [[read]] holds all of that. Add one, or raise its count.");
        }
        else if (options.Topics.Length > 0 && needsEachRound && !options.IsReadEachRound(needed))
        {
            toml.Refuse(key, $"{key} must be read in each round. Take every = \"minute\" out of its [[read]].");
        }
    }
}
