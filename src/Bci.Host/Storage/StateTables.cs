using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Supervision;
using Bci.Core.Switching;
using Bci.Gateway.Persistence;
using Microsoft.Data.Sqlite;

namespace Bci.Host.Storage;

/// <summary>A setting that was changed at run time.</summary>
/// <param name="Key">The setting.</param>
/// <param name="Value">As a user would write it.</param>
/// <param name="FileValue">What bci.toml said at the time. When that changes, the file wins again.</param>
internal sealed record StoredSetting(string Key, string Value, string? FileValue);

/// <summary>Holds count only during the boot that they were stored in.</summary>
internal sealed record StoredHolds(string BootId, Holds Holds, PlcMemory Plc = default);

/// <summary>What the controller needs at its start: settings, latches, holds, the scan and the counters.</summary>
internal static class StateTables
{
    extension(Database database)
    {
        /// <exception cref="InvalidDataException">Something stored makes no sense.</exception>
        public StoredState ReadState(string bootId)
        {
            ActiveFault[] latched = database.ReadLatches();
            int[] scanned = database.ReadScan();
            StoredHolds? holds = database.Read("holds", StorageJson.Default.StoredHolds);
            var retained = new RetainedState(latched, default, database.Read("heating_disabled", StorageJson.Default.Boolean))
            {
                Doubts = database.Read("doubts", StorageJson.Default.NodeDoubtArray) ?? [],
            };
            if (holds?.BootId == bootId)
            {
                retained = retained with { Holds = holds.Holds, Plc = holds.Plc };
            }

            return new StoredState(
                scanned,
                retained,
                database.Read("counters", StorageJson.Default.Counters),
                IsLost: database.ReadLoss() is not null);
        }

        public ActiveFault[] ReadLatches() => [.. database.Query("SELECT code, subject, detail FROM latches", ReadLatch)];

        public int[] ReadScan()
        {
            int[] scanned = database.Read("scan", StorageJson.Default.Int32Array) ?? [];
            if (scanned.Any(id => id is < 0 or > Layout.HighestNodeId) || scanned.Distinct().Count() != scanned.Length)
            {
                throw new InvalidDataException("The stored scan is not a list of node ids.");
            }

            return scanned;
        }

        /// <summary>A database of version 0.1.0 has none.</summary>
        public string? ReadId() => database.Read("id", StorageJson.Default.String);

        public long ReadRetainedVersion() => database.Read("retained_version", StorageJson.Default.Int64);

        public string? ReadLoss() => database.Read("loss", StorageJson.Default.String);

        public List<StoredSetting> ReadSettings() =>
            [
                .. database.Query("SELECT key, value, file_value FROM settings", row => new StoredSetting(
                    row.GetString(0),
                    row.GetString(1),
                    row.IsDBNull(2) ? null : row.GetString(2))),
            ];

        public StoredSetting[] ReadNames() => database.Read("names", StorageJson.Default.StoredSettingArray) ?? [];

        public void WriteNames(StoredSetting[] rows) => database.Put("names", rows, StorageJson.Default.StoredSettingArray);

        public void Write(BankNames names) =>
            database.WriteNames([.. names.Stored.Keys.Select(key => RowOf(key, names))]);

        public void WriteId(string? id) => database.Put("id", id!, StorageJson.Default.String);

        public void Write(Settings settings) => database.WriteSettings(RowsOf(settings));

        public void WriteSettings(IEnumerable<StoredSetting> rows)
        {
            database.Execute("DELETE FROM settings");
            foreach (StoredSetting row in rows)
            {
                database.Execute("INSERT INTO settings VALUES ($1, $2, $3)", row.Key, row.Value, row.FileValue);
            }
        }

        public void WriteLatches(IEnumerable<ActiveFault> latched)
        {
            database.Execute("DELETE FROM latches");
            foreach (StoredLatch latch in latched.Select(StoredLatch.Of))
            {
                database.Execute("INSERT INTO latches VALUES ($1, $2, $3)", latch.Code, latch.Subject, latch.Detail);
            }
        }

        public void Write(VersionedState versioned, string bootId)
        {
            RetainedState retained = versioned.State;
            database.Put("retained_version", versioned.Version, StorageJson.Default.Int64);
            database.WriteLatches(retained.Latched);
            database.Put("heating_disabled", retained.IsHeatingDisabled, StorageJson.Default.Boolean);
            database.Put("doubts", [.. retained.Doubts], StorageJson.Default.NodeDoubtArray);
            database.Put("holds", new StoredHolds(bootId, retained.Holds, retained.Plc), StorageJson.Default.StoredHolds);
        }

        public void Write(Counters counters) => database.Put("counters", counters, StorageJson.Default.Counters);

        public void WriteScan(IReadOnlyList<int> batteries) =>
            database.Put("scan", [.. batteries], StorageJson.Default.Int32Array);

        public void WriteLoss(string? reason) => database.Put("loss", reason!, StorageJson.Default.String);

        private void Put<T>(string key, T value, JsonTypeInfo<T> type) =>
            database.Execute("INSERT OR REPLACE INTO state VALUES ($1, $2)", key, JsonSerializer.Serialize(value, type));

        private T? Read<T>(string key, JsonTypeInfo<T> type)
        {
            try
            {
                return database
                    .Query(
                        "SELECT value FROM state WHERE key = $1",
                        row => JsonSerializer.Deserialize(row.GetString(0), type),
                        key)
                    .SingleOrDefault();
            }
            catch (JsonException)
            {
                throw new InvalidDataException($"The stored {key} cannot be read.");
            }
        }
    }

    public static string? FileValue(Settings settings, Setting setting) =>
        settings.File.TryGetValue(setting, out double value) ? setting.Format(value) : null;

    private static IEnumerable<StoredSetting> RowsOf(Settings settings)
    {
        foreach ((Setting setting, double value) in settings.Stored)
        {
            yield return new StoredSetting(setting.Key, setting.Format(value), FileValue(settings, setting));
        }
    }

    private static StoredSetting RowOf(string key, BankNames names) =>
        new(key, names.Stored[key], names.File.GetValueOrDefault(key));

    private static ActiveFault ReadLatch(SqliteDataReader row) =>
        new StoredLatch(row.GetString(0), row.GetInt64(1), row.GetInt64(2)).ToAlarm();
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(StoredHolds))]
[JsonSerializable(typeof(RetainedCopy))]
[JsonSerializable(typeof(Counters))]
[JsonSerializable(typeof(StoredSetting[]))]
[JsonSerializable(typeof(int[]))]
[JsonSerializable(typeof(string))]
internal sealed partial class StorageJson : JsonSerializerContext;
