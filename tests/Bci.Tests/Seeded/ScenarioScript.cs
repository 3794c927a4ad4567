using System.Globalization;
using System.Text;
using Bci.Core.Configuration;
using Bci.Core.Text;
using Bci.Gateway.Toml;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;
using Bci.Simulation.Time;

namespace Bci.Tests.Seeded;

/// <summary>Writes down what is done to a site, as a file for bci test.</summary>
internal sealed class ScenarioScript(SiteSetup setup, VirtualClock clock)
{
    private readonly StringBuilder _steps = new();
    private TimeSpan _writtenUntil = clock.Now;

    /// <summary>What a person does to get the bank back is sped up in ways that a file cannot say.</summary>
    public bool IsOnWayOut { get; set; }

    public void Set(string field, object value, int? position) =>
        Add($"set = {{ {(position is null ? "" : $"battery = {position}, ")}{field} = {TomlValues.Show(value)} }}");

    public void Give(string command) => Add($"command = \"{command}\"\nrefused = \"maybe\"");

    public void Change(Setting setting, double? value) =>
        Add($"settings = {{ {Show(setting, value)} }}\nrefused = \"maybe\"");

    /// <summary>It ends by expecting the bank back where that is what the run had got to, and else open after OFF.</summary>
    public string ToText(string name, bool expectsWayOut)
    {
        IsOnWayOut = false;
        string[] commands = expectsWayOut ? ["off", "reset"] : ["off"];
        Array.ForEach(commands, Give);
        if (expectsWayOut)
        {
            Add("wait_s = 15");
            Give("on");
        }

        Add($"expect = {{ contactors.main_high = {TomlValues.Show(expectsWayOut)} }}\nwithin_s = 60");
        string settings = string.Join('\n', setup.Settings.Select(each => Show(SettingTable.Find(each.Key), each.Value)));
        return $"name = \"{name}\"\n\n[plant]\n{string.Join('\n', Plant())}\n\n[settings]\n{settings}\n{_steps}";
    }

    /// <summary>Lets the time that has passed so far count.</summary>
    public void CatchUp()
    {
        if (!IsOnWayOut && clock.Now > _writtenUntil)
        {
            double seconds = (clock.Now - _writtenUntil).TotalSeconds;
            _steps.Append(CultureInfo.InvariantCulture, $"\n[[step]]\nwait_s = {seconds:0.0######}\n");
        }

        _writtenUntil = clock.Now;
    }

    private static string Show(Setting setting, double? value) =>
        (value, setting.Kind) switch
        {
            (null, _) => $"{setting.Key} = \"start\"",
            (_, SettingKind.Choice) => $"{setting.Key} = \"{setting.Format(value)}\"",
            _ => $"{setting.Key} = {setting.Format(value)}",
        };

    private void Add(string step)
    {
        CatchUp();
        _steps.Append(IsOnWayOut ? "" : $"\n[[step]]\n{step}\n");
    }

    private IEnumerable<string> Plant()
    {
        RigOptions options = setup.Options;
        BatteryKind kind = options.Batteries;
        bool isUsualMake = kind.Brand == Brand.SuperB;
        (string Key, object Value)[] keys =
        [
            ("series", options.Series),
            ("parallel", options.Parallel),
            ("profile", kind.ProfileName),
            ("read_as", options.Profile?.Name),
            ("pdos", isUsualMake ? Names.SnakeCase(kind.Pdos) : null),
            ("optional_objects", isUsualMake ? kind.HasOptionalObjects : null),
            ("emcy", isUsualMake ? kind.SendsEmergencies : null),
            ("io_module", isUsualMake ? options.UsesIoModule : null),
            ("load", 0),
            ("charger", 1000),
            ("inverter", options.SlaveModule?.Name),
            ("listed", options.ListsBatteries),
            ("dead_man", options.HasDeadMan),
            ("bus_voltage", false),
            ("heater", false),
        ];
        IEnumerable<string> groups = options.Groups.Select(group =>
            $"{{ profile = \"{group.Kind.ProfileName}\", packs = {group.Ids.Length} }}");
        return keys.Where(each => each.Value is not null)
            .Select(each => $"{each.Key} = {TomlValues.Show(each.Value)}")
            .Append($"group = [{string.Join(", ", groups)}]")
            .Append($"lines = [{string.Join(", ", options.Lines.Select(line => $"\"{Names.SnakeCase(line)}\""))}]");
    }
}
