using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Nodes;
using Bci.CanOpen.Sdo;
using Bci.Core.Configuration;
using Bci.Core.Events;
using Bci.Core.Supervision;
using Bci.Gateway.Persistence;

namespace Bci.Gateway.Serving;

/// <summary>
/// The settings at 0x3200 to 0x32FF. Writes are gathered, and 0x1010 then validates, stores and applies them as one change.
/// </summary>
internal sealed class SettingObjects
{
    private const double DecimalScale = 1000;

    // What one tool wrote and never saved must not ride along with another's save next week.
    private static readonly TimeSpan AbandonedAfter = TimeSpan.FromMinutes(5);

    private readonly Dictionary<Setting, double?> _staged = [];
    private TimeSpan _now;
    private TimeSpan _lastStagedAt;

    public SettingObjects(LocalNode node, Supervisor supervisor, IRequestHandler requests, Source source)
    {
        foreach (Setting setting in SettingTable.All)
        {
            DictionaryEntry entry = node.Dictionary[setting.Object >> 8, setting.Object & 0xFF];
            entry.Reading = () => Show(entry, setting, supervisor.Settings);
            entry.Written = () => Stage(entry, setting);
        }

        ParameterStorage.Bind(node.Dictionary[0x1010, 1], ParameterStorage.SaveSignature, Save);
        ParameterStorage.Bind(node.Dictionary[0x1011, 1], ParameterStorage.LoadSignature, Restore);

        SdoAbortCode Save() => Submit(new Dictionary<Setting, double?>(_staged));

        SdoAbortCode Restore() => Submit(supervisor.Settings.Stored.Keys.ToDictionary(key => key, _ => (double?)null));

        SdoAbortCode Submit(Dictionary<Setting, double?> changes)
        {
            long transfer = node.Sdo.Transfer;
            Discard();
            requests.ChangeSettings(changes, source, result => node.Sdo.Complete(transfer, result));
            return SdoServer.Deferred;
        }
    }

    public static IEnumerable<EdsEntry> Descriptions =>
        SettingTable.All.Select(setting =>
        {
            DataType type = setting.Kind switch
            {
                SettingKind.Decimal => DataType.Integer32,
                SettingKind.Whole => DataType.Unsigned32,
                _ => DataType.Unsigned8,
            };
            return new EdsEntry(
                ObjectAddress.At(setting.Object >> 8, setting.Object & 0xFF),
                setting.Key,
                type,
                ObjectAccess.ReadWrite)
            {
                ParentName = setting.Key[..setting.Key.LastIndexOf('.')],
                Low = EdsValue.Of(type, ToWire(setting, setting.Min)),
                High = EdsValue.Of(type, ToWire(setting, setting.Max)),
            };
        });

    /// <summary>Counts for one of the setting's unit.</summary>
    public static double Scale(Setting setting) => setting.Kind == SettingKind.Decimal ? DecimalScale : 1;

    public static long ToWire(Setting setting, double value) => (long)Math.Round(value * Scale(setting));

    public void Discard() => _staged.Clear();

    public void ForgetAbandoned(TimeSpan now)
    {
        _now = now;
        if (_staged.Count > 0 && now - _lastStagedAt > AbandonedAfter)
        {
            Discard();
        }
    }

    private void Show(DictionaryEntry entry, Setting setting, Settings current)
    {
        double? value = _staged.GetValueOrDefault(setting) ?? current.Find(setting);
        entry.SetOrUnknown(value is { } known ? ToWire(setting, known) : null);
    }

    private void Stage(DictionaryEntry entry, Setting setting)
    {
        _staged[setting] = (double)entry.Description.Type.ToInteger(entry.Raw) / Scale(setting);
        _lastStagedAt = _now;
    }
}
