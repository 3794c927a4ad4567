using System.Buffers.Binary;
using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Profiles;

/// <summary>Reads a profile's [sync], [[send]], [[setup]], [[reset]], [[connect]], [charger_status] and [greeting].</summary>
internal sealed class TransmissionsReader(TomlReader toml, PlaceReader places, bool isOnCan)
{
    private const int MaxTables = 16;
    private const double MinPeriodSeconds = 0.05;
    private const double MaxPeriodSeconds = 60;

    public Transmissions Read()
    {
        var onAnyWire = new Transmissions { Reset = ReadWrites("reset"), Connect = ReadWrites("connect") };
        if (!isOnCan)
        {
            return onAnyWire;
        }

        return onAnyWire with
        {
            Frames = [.. ReadSync(), .. TablesOf("send").Select(ReadFrame).OfType<PeriodicFrame>()],
            SetUp = ReadWrites("setup"),
            ChargerStatus = places.ReadWrittenPlace("charger_status"),
            Greeting = Greeting.Read(toml),
        };
    }

    private string[] TablesOf(string name)
    {
        string[] tables = toml.Tables(name);
        if (tables.Length > MaxTables)
        {
            toml.Refuse(tables[MaxTables], $"A profile can have at most {MaxTables} of [[{name}]].");
        }

        return tables;
    }

    private TimeSpan? ReadPeriod(string key)
    {
        if (toml.Has(key))
        {
            toml.Require($"{key}.period_s", "0.5");
        }

        return toml.Number($"{key}.period_s", MinPeriodSeconds, MaxPeriodSeconds) is { } seconds
            ? TimeSpan.FromSeconds(seconds)
            : null;
    }

    private PeriodicFrame[] ReadSync() =>
        ReadPeriod("sync") is { } period ? [new(CanFrame.Data(CobId.Sync, length: 0, payload: 0), period)] : [];

    private PeriodicFrame? ReadFrame(string key)
    {
        toml.Require($"{key}.can_id", "0x305");
        uint? rawId = CanPlaceReader.ReadRawId(toml, key);
        byte[] data = [.. (toml.WholeList($"{key}.data", 0, byte.MaxValue) ?? []).Select(each => (byte)each)];
        TimeSpan? period = ReadPeriod(key);
        if (data.Length > 8)
        {
            toml.Refuse($"{key}.data", $"{key}.data has {data.Length} bytes, and a frame holds 8.");
            return null;
        }

        if (rawId == CobId.Nmt && data is not [(byte)NmtCommand.Start, _])
        {
            toml.Refuse(key, $"{key} would stop or reset nodes over and over. With can_id = 0, data must be [1, NODE].");
        }

        return rawId is null || period is null
            ? null
            : new PeriodicFrame(new CanFrame(rawId.Value, data.Length, LittleEndian.Read(data)), period.Value);
    }

    private ObjectWrite[] ReadWrites(string name) => [.. TablesOf(name).Select(ReadWrite).OfType<ObjectWrite>()];

    private ObjectWrite? ReadWrite(string key)
    {
        toml.Require($"{key}.value", "1");
        Place? place = places.ReadWrittenPlace(key);
        if (place is { Type.IsReal: true })
        {
            toml.Refuse(key, $"{key} can write whole numbers only.");
        }

        int bits = 8 * (place?.Type.SizeBytes ?? 4);
        bool isSigned = place?.Type.IsSigned == true;
        long min = isSigned ? -1L << (bits - 1) : 0;
        long max = (1L << (isSigned ? bits - 1 : bits)) - 1;
        if (toml.Whole($"{key}.value", min, max) is not { } value || place is null)
        {
            return null;
        }

        ulong raw = place.IsBigEndian ? BinaryPrimitives.ReverseEndianness((ulong)value) >> (64 - bits) : (ulong)value;
        var write = new ObjectWrite(place.Address, place.Type.SizeBytes, raw & LittleEndian.Mask(bits));
        if (write.IsVendors && isOnCan)
        {
            toml.Require("identity.vendor_id", $"0x037C. {place.Address} is written only to batteries of that vendor.");
        }

        return write;
    }
}
