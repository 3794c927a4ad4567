using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Eds;
using Bci.CanOpen.Text;
using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Gateway.Serving;
using Bci.Gateway.Setup;
using Bci.Host.Cli;
using Bci.Host.Interfaces.Modbus;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Messages;
using Bci.Simulation.Changes;
using Bci.Testing;

namespace Bci.Tests.Docs;

/// <summary>The parts of the docs that are made from the code's own tables.</summary>
internal static class ReferencePages
{
    public static readonly Dictionary<string, Func<string>> Parts = new()
    {
        ["settings"] = Settings,
        ["protection"] = Protection,
        ["alarms"] = Alarms,
        ["limits"] = LimitCodes,
        ["objects"] = Objects,
        ["setting objects"] = ObjectPages.Settings,
        ["rule objects"] = ObjectPages.Rules,
        ["pdos"] = ObjectPages.Pdos,
        ["battery bits"] = ObjectPages.BatteryBits,
        ["state diagram"] = StateDiagram,
        ["commands"] = Commands,
        ["routes"] = Routes,
        ["modbus"] = Modbus,
        ["library sample"] = Sample,
        ["battery fields"] = () => PlantFields(ofBattery: true),
        ["plant fields"] = () => PlantFields(ofBattery: false),
        ["folders"] = FolderDiagrams.Draw,
    };

    private static string PlantFields(bool ofBattery) =>
        Table(
            "Field | Takes | What happens",
            PlantChange
                .Fields.Where(field => field.IsOfBattery == ofBattery)
                .Select(object[] (field) =>
                    [$"`{field.Name}`", field.Choices.Length > 5 ? "a name from `[io]`" : field.Expectation, field.Help]));

    private static string DefaultOf(Setting setting, Settings defaults)
    {
        string origin = defaults.OriginOf(setting) == SettingOrigin.Profile ? " (profile)" : "";
        return setting.DefaultText ?? setting.Format(defaults.Find(setting)) + origin;
    }

    private static Settings DefaultsOf(string profile) =>
        new(BuiltInProfiles.Find(profile).Defaults, new Dictionary<Setting, double>(), new Dictionary<Setting, double>());

    public static string Table(string headings, IEnumerable<object[]> rows) =>
        string.Join(
            '\n',
            rows.Select(row => $"| {string.Join(" | ", row)} |")
                .Prepend($"|{string.Concat(headings.Split('|').Select(_ => "---|"))}")
                .Prepend($"| {headings} |"));

    private static string Place(Setting setting) => $"{ObjectAddress.At(setting.Object >> 8, setting.Object & 0xFF)}";

    private static string LimitCodes() =>
        Table(
            "Number | Code | Message",
            Enum.GetValues<LimitCode>().Select(code =>
                (object[])
                    [(int)code, $"`{Names.SnakeCase(code)}`", string.Format(LimitText.Messages[code], "Battery N", "charge")]));

    private static string Settings()
    {
        Settings defaults = DefaultsOf("super-b");
        return Table(
            "Key | Accepts | Default | Meaning",
            SettingTable
                .All.Where(setting => !setting.Key.StartsWith("protection.", StringComparison.Ordinal))
                .Select(setting =>
                    (object[])
                        [
                            $"`{setting.Key}`",
                            setting.Expectation.Replace("a whole number from ", "").Replace("a number from ", ""),
                            DefaultOf(setting, defaults),
                            setting.Help + (setting.NeedsOpenContactors ? " Change it while the bank is open." : ""),
                        ]));
    }

    private static string Protection()
    {
        Settings defaults = DefaultsOf("super-b");
        return Table(
            "Rule | Unit in keys | Warning | Alarm | Recovery | A warning stops | Object",
            SettingTable.Protection.Select(rule =>
                (object[])
                    [
                        $"`{FaultTable.Of(rule.Rule.Fault).Code}`",
                        $"`{rule.Rule.Unit.Suffix}`",
                        Level(rule, rule.Warning),
                        Level(rule, rule.Alarm),
                        rule.Rule.RecoveryText,
                        rule.Rule.Stops == Flow.None ? "" : Names.SnakeCase(rule.Rule.Stops),
                        Place(rule.Enabled)[..6],
                    ]));

        string Level(ProtectionSettings rule, LevelSettings level) =>
            $"{defaults[level.Value]} {rule.Rule.Unit.Symbol} for {defaults[level.Delay]} s";
    }

    private static string Alarms() =>
        Table(
            "Code | Alarm bit | Warning bit | Second bit | EMCY | Message",
            FaultTable.Rows.Select(row =>
                (object[])
                    [
                        $"`{row.Code}`{(row.Latches ? " (latched)" : "")}",
                        row.AlarmBit,
                        row.WarningBit,
                        row.SecondBit,
                        row.AlarmBit is null ? "" : $"0x{row.EmergencyCode:X4}",
                        row.Fault switch
                        {
                            Fault.BatteryMissing => "Battery N has not answered for 3 s. Check its CAN cable.",
                            Fault.PrechargeFailed => "Says whether the DC bus stayed too low or too high, and what to check.",
                            Fault.SettingIgnored => "Names an implausible setting, whose default counts instead.",
                            Fault.StorageFault => "Says what could not be read or written.",
                            _ => string.Format(row.Message, row.Subject == Subject.Node ? "N" : "…", "…"),
                        },
                    ]));

    private static string Objects() =>
        Table(
            "Object | Name | Type | Access | PDO | Meaning",
            BankObjects
                .Rows.Select(row => (row.Description, row.Meaning))
                .Append(ControllerEds.BankName)
                .Concat(ControllerEds.Writable)
                .Concat(EventObjects.Descriptions)
                .Concat(ControllerLinkObjects.Descriptions)
                .Concat(BatteryObjects.Descriptions)
                .Concat(ToolChannel.Descriptions.Take(2))
                .Concat(StringObjects.Descriptions.Where(row => row.Description.Address.Sub == 1))
                .OrderBy(row => row.Description.Address.SortKey)
                .Select(row =>
                    (object[])
                        [
                            row.Description.Address,
                            row.Description.FullName,
                            row.Description.Type.IsText ? "text"
                            : row.Description.Type.SizeBytes == 0 ? "bytes"
                            : $"{(row.Description.Type.IsSigned ? 'I' : 'U')}{row.Description.Type.SizeBytes * 8}",
                            AccessNames.Of(row.Description.Access),
                            row.Description.IsPdoMappable ? "yes" : "",
                            row.Meaning,
                        ]));

    private static string StateDiagram()
    {
        var transitions = StateGraph
            .Build(BankState.Off)
            .GetInfo()
            .States.SelectMany(state =>
                state.FixedTransitions.Select(transition =>
                    $"    {Names.SnakeCase((BankState)state.UnderlyingState)} --> "
                    + $"{Names.SnakeCase((BankState)transition.DestinationState.UnderlyingState)}: "
                    + $"{EnumWords.Of((Trigger)transition.Trigger.UnderlyingTrigger)}"));
        return $"```mermaid\nstateDiagram-v2\n    [*] --> off\n{string.Join('\n', transitions)}\n```";
    }

    private static string Commands() =>
        Table(
            "Example | What the command does",
            CommandLine
                .Build()
                .Subcommands.SelectMany(command => command.Subcommands.Prepend(command))
                .Where(command => command.Action is not null)
                .Select(command => command.Description.Split("\nExample: "))
                .Select(parts => (object[])[$"`{parts[1]}`", parts[0]]));

    private static string Routes() =>
        Table(
            "Route | What it does",
            System
                .Text.Json.Nodes.JsonNode.Parse(File.ReadAllText(Repository.PathOf("docs/openapi.json")))["paths"]
                .AsObject()
                .SelectMany(path =>
                    path.Value.AsObject()
                        .Select(route => (object[])[$"`{route.Key.ToUpperInvariant()} {path.Key}`", route.Value["summary"]])));

    private static string Modbus() =>
        Table(
            "Register | Size | Meaning | Metric",
            [
                .. ModbusMap
                    .States.Select(row => (object[])[row.Register, row.Size, row.Meaning, ""])
                    .Concat(PublishedValues.OfBank.Select(value => Row(value, value.Register)))
                    .OrderBy(row => row[0]),
                [ModbusMap.NameRegister, ModbusMap.TextRegisters, "`bank.name`, as text", "`bci_bank_info`"],
                .. ModbusMap
                    .OfBattery.Select(row => (object[])[row.Offset, row.Size, row.Meaning, ""])
                    .Concat(PublishedValues.OfBattery.Select(value => Row(value, value.Register)))
                    .OrderBy(row => row[0])
                    .Select(row => (object[])[$"B + {row[0]}", .. row[1..]]),
                .. ModbusMap.OfDetails.Select(row => (object[])[$"D + {row.Offset}", row.Size, row.Meaning, ""]),
                [$"D + {ModbusMap.LabelOffset}", ModbusMap.TextRegisters, "Its label, as text", "`bci_battery_info`"],
            ]);

    private static object[] Row<T>(PublishedValue<T> value, object register) =>
        [
            register,
            2,
            $"{value.Label}{(value.Unit is "" ? "" : $", in {(value.Scale == 1 ? "" : $"{1.0 / value.Scale} ")}{value.Unit}")}",
            $"`bci_{value.Metric}`",
        ];

    private static string Sample()
    {
        IEnumerable<string> body = File.ReadLines(Repository.PathOf("tests/Bci.Tests/CanOpen/LibrarySample.cs"))
            .Where(line => line.Length == 0 || line.StartsWith("        ", StringComparison.Ordinal))
            .Select(line => line[Math.Min(8, line.Length)..].Replace("output.", "Console."));
        return $"```csharp\nusing System.Text;\nusing Bci.CanOpen;\n\n{string.Join('\n', body).Trim()}\n```";
    }
}
