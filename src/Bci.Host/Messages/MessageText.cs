using Bci.CanOpen.Emergencies;
using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Quantities;
using Bci.Core.Substrings;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Gateway.Control;
using Bci.Gateway.Modules.Chargers;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;

namespace Bci.Host.Messages;

/// <summary>Puts faults and refusals into words. It never runs on the control thread.</summary>
internal sealed class MessageText(BatteryProfile profile, Func<Port, string?> busProblem)
{
    public const string Accepted = "Accepted.";

    public const string ScanFailed =
        "The bus failed during the scan, so nothing was stored. "
        + "Check the adapter, the cables, the terminators and the bit rate, and scan again.";

    private const string HowToWake = " To wake it by a charger, turn that on and the loads off, and give wake.";

    /// <summary>By <see cref="StringValues.State"/>.</summary>
    public static readonly string[] StringStates = ["disconnected", "pending", "connected"];

    /// <summary>What can be asked of one string.</summary>
    public static readonly Dictionary<string, Command> StringCommands = new()
    {
        ["connect"] = Command.On,
        ["disconnect"] = Command.Off,
        ["reset"] = Command.Reset,
    };

    public Func<Settings> Settings { get; set; } =
        () => throw new InvalidOperationException("The settings have not been loaded.");

    public Func<BankNames> BankNames { get; set; } = () => Core.Configuration.BankNames.None;

    public Func<string?> StorageProblem { get; set; } = () => null;

    public Func<HostService, string?> ServiceProblem { get; init; } = _ => null;

    public bool HasContactors { get; init; } = true;

    public IReadOnlyList<Group> Groups { get; init; } = [];

    private string Cabling => ProtocolRegistry.Of(profile).Cabling;

    public static string Describe(ScanAdvice advice)
    {
        if (advice.Nodes is [])
        {
            return "No battery was found. Check the cables, the terminators and the bit rate.";
        }

        IEnumerable<string> fits = advice.Fits.Select(fit => $"Profile {fit.Profile} fits {string.Join(", ", fit.Nodes)}.");
        string remedy = advice.Fits is []
            ? "No built-in profile fits them. 'bci profile new' drafts one from an EDS."
            : $"{string.Join(' ', fits)} Name it in bank.profile, or with --profile.";
        return $"No battery was found, but these nodes are on the bus: {string.Join(", ", advice.Nodes)}. {remedy}";
    }

    public static int? NodeOf(ActiveFault fault) =>
        FaultTable.Of(fault.Fault).Subject == Subject.Node && !IsOfModbusPlc(fault) ? fault.Subject : null;

    /// <summary>The node id of the battery or string that it is about. A PLC or a charger may have the same id.</summary>
    public static int? MemberOf(ActiveFault fault) =>
        fault.Fault is Fault.PlcLost or Fault.ChargerSilent or Fault.ChargerFault ? null : NodeOf(fault);

    public static string Describe(Reason reason) => reason switch
    {
        Reason.Start => "The controller has started.",
        Reason.Command => "It was commanded.",
        Reason.OffInput => "The OFF input is held.",
        Reason.AutoOn => "Auto-On is closing it.",
        Reason.Reconnect => "The missing battery has returned.",
        Reason.PrechargeDone => "Pre-charge has succeeded.",
        Reason.HoldExpired => "Pre-charge has lasted its 60 s.",
        Reason.Alarm => "An alarm stands.",
        Reason.AlarmCleared => "The alarm has cleared.",
        Reason.BatteryStillMissing => "A battery is still missing.",
        Reason.Undervoltage => "A battery had undervoltage.",
        Reason.RecoveryEnded => "No charge came during undervoltage recovery.",
        Reason.Recovered => "The bank has been charged enough.",
        Reason.SocSwitchOff => "The state of charge fell to the switch-off level.",
        Reason.BusVoltage => "The voltage of the DC bus has changed.",
        Reason.Stopping => "The controller is stopping.",
        Reason.WakeEnded => "The packs did not answer within 60 s of wake.",
        Reason.PacksAnswered => "The packs have woken up.",
        Reason.AwaitingTurn => "Auto-On has closed three times in five minutes, and waits for its turn. ON closes at once.",
        _ => throw new ArgumentOutOfRangeException(nameof(reason)),
    };

    /// <summary>"12", or with its label "12 (Port aft)".</summary>
    public string NameOf(int nodeId) => BankNames().LabelOf(nodeId) is { } label ? $"{nodeId} ({label})" : $"{nodeId}";

    public string Describe(ActiveFault fault)
    {
        if (MemberOf(fault) is not { } nodeId)
        {
            return Describe(fault, SubjectOf(fault));
        }

        if (GroupOf(fault) is not { } group)
        {
            return Describe(fault, NameOf(nodeId));
        }

        long? address = fault.Fault == Fault.UnexpectedBattery ? fault.Detail : group.AddressOf(nodeId);
        string place = address is null ? $"not listed, on {group.Port.Name}" : $"address {address} on {group.Port.Name}";
        string label = BankNames().LabelOf(nodeId) is { } known ? $"{known}, " : "";
        return TextOf(group).Describe(fault, $"{nodeId} ({label}{place})");
    }

    /// <summary>What stands for {1} in its message, such as the names of the flags.</summary>
    public string? DescribeDetail(ActiveFault fault) => (GroupOf(fault) is { } group ? TextOf(group) : this).DetailOf(fault);

    /// <summary>No message may advise what another alarm would refuse, or make unsafe.</summary>
    public string DescribeAmong(IReadOnlyList<ActiveFault> alarms, ActiveFault fault, bool mayWake)
    {
        ActiveFault[] ruins = [.. alarms.Where(alarm => alarm.Fault == Fault.DeepDischarge)];
        bool isAnyMissing = alarms.Any(alarm => alarm.Fault == Fault.BatteryMissing);
        return fault.Fault switch
        {
            { IsUndervoltage: true } when ruins is [var ruin, ..] => Describe(ruin),
            Fault.Undervoltage when !HasContactors => $"Battery {NameOf(fault.Subject)} reports undervoltage. Charge it.",
            Fault.Undervoltage when isAnyMissing && profile.HasOwnSwitches =>
                $"Battery {NameOf(fault.Subject)} has reported undervoltage, and needs charge.{(mayWake ? HowToWake : "")}",
            Fault.BatteryMissing when mayWake => Describe(fault) + HowToWake,
            Fault.BatteryMissing when profile.HasOwnSwitches && !isAnyMissing =>
                $"{Describe(fault)} The bank goes on without it.",
            _ => Describe(fault),
        };
    }

    public string Describe(CommandResult result) =>
        result.Refusal switch
        {
            Refusal.None => Accepted,
            Refusal.Alarm or Refusal.BatteryMissing or Refusal.HeaterBlocked => result.Alarm is { } alarm
                ? Describe(alarm) + (result.MayWake ? HowToWake : "")
                : "An alarm stands.",
            Refusal.NotReady when result.NodeId != 0 =>
                $"Battery {NameOf(result.NodeId)} has not been read in full yet, or is past an alarm level. "
                    + "Try again in a few seconds. If that does not help, see its values in 'bci status'.",
            Refusal.NotReady =>
                "The batteries, the I/O module or the PLC have not been heard in full yet. Try again in a moment.",
            Refusal.TooLate => "The controller has stood still for over a second, so this command may be old. Give it again.",
            Refusal.OffInputHeld => "The wired OFF input is held. Release it first.",
            Refusal.ContactorsClosed => "Contactors are closed. Give OFF first.",
            Refusal.Scanning => "A scan is running. Try again in a moment.",
            Refusal.Opening => "The bank is opening. Try again in a moment.",
            Refusal.Busy =>
                "The controller is storing a new layout, renumbering a battery, or stopping. Try again in a moment.",
            Refusal.ResistorHot => "The pre-charge resistor is still hot from the last try. Wait up to 10 s.",
            Refusal.StringMode =>
                "This is a substring controller, which obeys only its main controller and its wired OFF and Reset.",
            Refusal.NoString => "No substring is connected. Connect them first, on the page or with 'bci strings connect --all'.",
            Refusal.StringAlarm => $"Substring {result.NodeId} has an alarm, is held off or is not ready, "
                + "or another is welded to the local bus. See the substrings' own status.",
            Refusal.VoltageDifference or Refusal.NoCommunication when result.Alarm is { Subject: var silent } =>
                $"Substring {silent} fell silent while it was connected, and may still be on the local bus. "
                    + $"Get its controller to answer again, or isolate it and give 'bci strings reset {silent}'.",
            Refusal.VoltageDifference => $"The voltage of substring {result.NodeId} is too far from that of the local bus. "
                + "Charge or discharge the connected substrings.",
            Refusal.NoCommunication => $"Substring {result.NodeId}, or one that may still be on the local bus, has not answered. "
                + "Check their supplies and CAN cables.",
            Refusal.OtherModel => "The batteries are of another voltage than battery.nominal_v, "
                + $"which is {Settings()[SettingTable.NominalVoltage]} V. Set that in the configuration file, and restart.",
            Refusal.NothingToWake => "Only packs with switches of their own fall asleep. Give ON for these batteries.",
            Refusal.WakeLimit => "Wake has been given three times in five minutes. Wait, or press each pack's own button.",
            Refusal.VoltageUnknown => "The packs' model is not known: they are asleep, too empty to tell, or not all alike. "
                + "Press a sleeping pack's own button, or set battery.nominal_v.",
            Refusal.MixedVoltages => "The packs do not all have the same number of cells, so they must not be in parallel. "
                + "Disconnect those that differ. Each pack's cells are on its page.",
            Refusal.StorageLost => StorageProblem() ?? "What was stored could not be read. Give Reset.",
            _ => throw new ArgumentOutOfRangeException(nameof(result)),
        };

    public static string? SubjectOf(ActiveFault fault) =>
        FaultTable.Of(fault.Fault).Subject switch
        {
            Subject.Node => $"{fault.Subject}",
            Subject.Part when fault.Fault == Fault.ServiceDown => Names.SnakeCase((HostService)fault.Subject),
            Subject.Part => fault.Fault is Fault.BusDown or Fault.InverterSilent
                ? ((Port)fault.Subject).Name
                : Names.SnakeCase((Line)fault.Subject),
            _ => null,
        };

    private static bool IsOfModbusPlc(ActiveFault fault) => fault is { Fault: Fault.PlcLost, Subject: ModbusWatchdog.Subject };

    private Group? GroupOf(ActiveFault fault) =>
        MemberOf(fault) is { } nodeId ? Groups.FirstOrDefault(group => group.Has(nodeId)) : null;

    private MessageText TextOf(Group group) =>
        new(group.Bus.Profile, busProblem) { Settings = () => group.SettingsIn(Settings()) };

    private string Describe(ActiveFault fault, string? subject) =>
        string.Format(TemplateOf(fault), subject, DetailOf(fault)).TrimEnd();

    /// <summary>The table's message, unless the profile makes its advice wrong.</summary>
    private string TemplateOf(ActiveFault fault)
    {
        string usual = FaultTable.Of(fault.Fault).Message;
        bool isOfVoltage = fault.Fault is Fault.BatteryOvervoltage or Fault.BatteryUndervoltage or Fault.DeepDischarge;
        if (isOfVoltage && profile.ModelVolts.Count > 0 && !Settings().IsUsersChoice(SettingTable.NominalVoltage))
        {
            return $"{usual} But its model is not known yet, so that may be wrong: set battery.nominal_v.";
        }

        if (IsOfModbusPlc(fault))
        {
            return "The PLC has stopped counting in the Modbus watchdog register. Check the PLC and its network, "
                + "or give Reset to go on without it.";
        }

        if (fault is { Fault: Fault.AlarmsUnheard, Detail: BatteryFaults.NeverSentDetail })
        {
            return "Battery {0} sends none of its profile's alarm frames, so only its limits and [protection] guard it. "
                + "Check the profile, and the protocol that the battery is set to.";
        }

        if (fault.Fault != Fault.BatteryAlarm || fault.Detail == 0)
        {
            return usual;
        }

        const string WithoutReset = "Battery {0} reports an alarm ({1}). Remove the cause; if the alarm stays, see its manual.";
        bool resetsByNmt = ProtocolRegistry.Of(profile).HasObjectDictionary && profile.MayUsePdos;
        string advice = resetsByNmt || profile.Sends.Reset.Count > 0 ? usual : WithoutReset;
        return profile.Sends.Connect.Count > 0 ? $"{advice} If its own contactor is open, ON may tell it to close." : advice;
    }

    private string? DetailOf(ActiveFault fault) =>
        fault.Fault switch
        {
            Fault.BatteryAlarm when fault.Detail == 0 => "it had one when it fell silent",
            Fault.BatteryAlarm or Fault.BatteryWarning => string.Join(", ", FlagNames(fault.Detail)),
            Fault.BatterySwitchOff when (Flow)fault.Detail == Flow.Both => "charge and discharge",
            Fault.BatterySwitchOff => Names.SnakeCase((Flow)fault.Detail),
            Fault.BatteryCommunication => $"EMCY 0x{fault.Detail:X4}, {EmergencyCode.Describe((ushort)fault.Detail)}",
            Fault.BatteryMissing when fault.Detail == Bank.SlowDetail =>
                $"is too slow: it answers, but not in full within {Settings()[SettingTable.MissingAfter]} s. "
                    + "Raise bank.missing_after_s, or lower the load on the bus.",
            Fault.BatteryMissing when IsOptionalObject(fault.Detail) =>
                $"no longer has object 0x{fault.Detail:X4}. If it has been replaced by one without that, give Reset.",
            Fault.BatteryMissing when fault.Detail != 0 && profile.Objects.All(source => source.InFrame is not null) =>
                $"no longer sends frame 0x{fault.Detail:X3}. If it has been replaced by one without that, give Reset.",
            Fault.BatteryMissing when fault.Detail != 0 =>
                $"has no {PlaceAt(fault.Detail)}, which profile {profile.Name} needs. Check bank.profile.",
            Fault.BatteryMissing => DescribeSilence(),
            Fault.LayoutMismatch =>
                $"There are {fault.Detail} batteries, but the layout is {Settings()[SettingTable.Series]} in series × "
                    + $"{Settings()[SettingTable.Parallel]} in parallel.",
            Fault.StringsIncomplete => $"There are {fault.Detail}, and a string has {Watcher.WantedSeries(Settings())}.",
            Fault.PrechargeFailed when fault.Detail == SwitchingAlarms.BusAboveDetail =>
                "The DC bus settled above the bank's voltage. Check the layout (bank.series) against the wiring, "
                    + "and volts_per_unit of io.bus_voltage. Turn off a charger that is running.",
            Fault.PrechargeFailed when profile.HasOwnSwitches =>
                "The DC bus did not reach the bank's voltage in time. Turn the loads off, and look for a short circuit. "
                    + "Packs that are asleep, or have cut their discharge, need a charger that holds the bus up.",
            Fault.PrechargeFailed =>
                "The DC bus did not reach the bank's voltage in time. Turn the loads off, and look for a short circuit.",
            Fault.GuardBlind or Fault.ValueOutOfRange => NamesOf((Measurements)fault.Detail),
            Fault.SettingIgnored => string.Join(' ', Settings().Ignored.Select(ignored => ignored.Reason)),
            Fault.StorageFault => StorageProblem() ?? "The disk could not be written for a moment.",
            Fault.TooFewStrings or Fault.StringSeriesMismatch => $"{fault.Detail}",
            Fault.StringAlarm => DescribeAlarmOfString(fault.Detail),
            Fault.ChargerFault => string.Join(", ", ElconModule.Status.Name((uint)fault.Detail)),
            Fault.BatteryWriteFailed when fault.Detail == NodeAccess.VendorId.Index && ProtocolRegistry.Of(profile).IsOnCan =>
                "its vendor id is not identity.vendor_id. Check bank.profile.",
            Fault.BatteryWriteFailed => $"{PlaceAt(fault.Detail)}. Check the connection, and its type and value in the profile.",
            Fault.GreetingFailed when fault.Detail == 0 =>
                "They have not set the charger up. Their firmware may expect another exchange, so use the maker's charger.",
            Fault.GreetingFailed =>
                "They have set the charger up, but not accepted its status. Try another greeting.status_byte in the profile.",
            Fault.ServiceDown => ServiceProblem((HostService)fault.Subject),
            Fault.BusDown => busProblem((Port)fault.Subject),
            _ => ProtectionRule.All.FirstOrDefault(rule => rule.Fault == fault.Fault) is { } rule
                ? $"{fault.Detail / 1000.0:0.##} {rule.Unit.Symbol}"
                : null,
        };

    private bool IsOptionalObject(long index) =>
        profile.Objects.Any(source => source is { IsOptional: true, InFrame: null } && source.Address.Index == index);

    private string PlaceAt(long index) => ProtocolRegistry.Of(profile).IsOnCan ? $"object 0x{index:X4}" : $"register {index}";

    private string DescribeSilence()
    {
        string silence = $"has not answered for {Settings()[SettingTable.MissingAfter]} s.";
        return profile.HasOwnSwitches
            ? $"{silence} Such packs fall asleep when they are empty or idle, and their button or a charger wakes them. "
                + $"If it is awake, check its {Cabling}."
            : $"{silence} Check its {Cabling}.";
    }

    private IEnumerable<string> FlagNames(long detail)
    {
        ushort emergencyCode = (ushort)(detail >> 32);
        return profile.NamesOf(FlagBits.In(detail)).Concat(emergencyCode == 0 ? [] : [$"EMCY 0x{emergencyCode:X4}"]);
    }

    /// <summary>From object 0x3311:2.</summary>
    private static string DescribeAlarmOfString(long firstAlarm)
    {
        if (FaultTable.FindAlarm((firstAlarm >> 8) - 1) is not { } row)
        {
            return "";
        }

        string? subject = SubjectOf(new ActiveFault(row.Fault, (byte)firstAlarm));
        return row.Subject == Subject.Node ? $": {row.Code} of battery {subject}" : $": {row.Code} {subject}".TrimEnd();
    }

    private static string NamesOf(Measurements which) =>
        string.Join(", ", Enum.GetValues<Measurements>().Where(one => (one & which) != 0).Select(Names.SnakeCase));
}
