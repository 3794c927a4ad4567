using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Core.Heating;
using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;

namespace Bci.Tests.Seeded;

/// <summary>One incident as it happens. Each method makes it begin, and returns what mends it, or null.</summary>
internal sealed partial class Mishap(Site site, Incident incident)
{
    private readonly Random _random = new(incident.Target);
    private readonly Dictionary<string, object> _lastSet = [];

    public Site Site => site;

    public double Value => incident.Value;

    public BatteryModel Battery => site.Batteries[incident.Target % site.Batteries.Count];

    private Rig Rig => site.Rig;

    public T Pick<T>(IReadOnlyList<T> choices) => _random.Pick(choices);

    public Action Give(Command command) => Once(() => site.Give(command, byPlc: Value == 1));

    public Action CommandHeater() => Once(() => site.CommandHeater((HeaterControl)Value));

    public Action Press()
    {
        Line input = Pick([Line.OnInput, Line.OffInput, Line.PrechargeInput, Line.ResetInput]);
        return While(isDown => site.Press(input, isDown), when: site.IsWired(input));
    }

    public Action ChangeSetting(Func<Setting, bool> among)
    {
        Setting setting = Pick([.. SettingTable.All.Where(among)]);
        double present = site.Settings.Find(setting) ?? setting.Max / 2;
        double value = Pick([setting.Min, setting.Max, present * 0.9, present * 1.1, present * 2]);
        return Change(
            setting,
            Math.Round(Math.Clamp(value, setting.Min, setting.Max), setting.Kind == SettingKind.Decimal ? 3 : 0));
    }

    public Action SetBankVoltageForBattery() =>
        Change(
            SettingTable.EndOfChargeVoltage,
            Math.Min(1200, site.Settings[SettingTable.EndOfChargeVoltage] * site.Setup.Options.Series));

    public Action Stall() => Once(() => site.Set("stall_s", incident.Seconds));

    public Action StallWithCommand() =>
        Once(() =>
        {
            site.Give(Command.Off, byPlc: false);
            Stall();
            site.Give(Command.On, byPlc: true);
        });

    public Action Kill() =>
        While(
            isDead =>
            {
                if (isDead)
                {
                    site.Set("controller", "kill");
                }
                else
                {
                    site.Start(afterBoot: Value == 1);
                }
            },
            when: site.IsControllerAwake);

    /// <summary>The new process starts as soon as the old one has stopped.</summary>
    public Action RestartInOrder() =>
        Once(() =>
        {
            if (!site.IsControllerAwake)
            {
                return;
            }

            TimeSpan giveUpAt = site.Now + TimeSpan.FromSeconds(12);
            site.Set("controller", "stop");
            while (Rig.IsRunning && site.Now < giveUpAt)
            {
                site.Bench.Run(0.05);
            }

            site.Start(afterBoot: false);
        });

    public Action BreakDisk() => Between("disk", Value == 1 ? "hanging" : "failing", "ok");

    public Action KillPlc() => Between("plc", false, true);

    private static Action Once(Action happen)
    {
        happen();
        return null;
    }

    private static Action While(Action<bool> change, bool when = true)
    {
        if (!when)
        {
            return null;
        }

        change(true);
        return () => change(false);
    }

    private Action Change(Setting setting, double value) => While(isChanged => site.Change(setting, isChanged ? value : null));

    /// <summary>Nothing happens on a site that cannot take the field.</summary>
    private Action Between(string field, object during, object after, BatteryModel battery = null) =>
        site.Set(field, during, battery) ? () => site.Set(field, after, battery) : null;

    /// <summary>For what is repeated, so that the scenario file stays short.</summary>
    private void SetIfNew(string field, object value, BatteryModel battery = null)
    {
        if (!value.Equals(_lastSet.GetValueOrDefault(field)))
        {
            _lastSet[field] = value;
            site.Set(field, value, battery);
        }
    }

    /// <summary>Calls the step at this interval, with its count, until it is mended.</summary>
    private Action Repeat(double intervalSeconds, Action<int> step, Action mend = null)
    {
        bool isMended = false;
        int count = 0;
        Rig.Clock.Add(now =>
        {
            if (isMended)
            {
                return Deadline.Never;
            }

            step(count++);
            return now + TimeSpan.FromSeconds(intervalSeconds);
        });
        return () =>
        {
            isMended = true;
            mend?.Invoke();
        };
    }
}
