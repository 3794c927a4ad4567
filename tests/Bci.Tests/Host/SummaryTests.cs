using Bci.Core.Switching;
using Bci.Core.Wiring;
using Bci.Gateway.Control;
using Bci.Host.Interfaces.Reports;
using Bci.Host.Messages;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;
using Bci.Tests.Support;

namespace Bci.Tests.Host;

/// <summary>The sentence that an owner reads first.</summary>
public class SummaryTests
{
    [Fact]
    public void It_follows_the_bank_from_off_to_on()
    {
        Bench bench = new Bench().Ready();
        Assert.Equal("neutral: The bank is switched off. It is ready to be switched on.", SummaryOf(bench));

        bench.Give(Command.On);
        Assert.StartsWith("neutral: The bank is pre-charging", SummaryOf(bench));

        bench.Until(BankState.On, 5);
        Assert.Equal("good: The bank is idle, and may be charged or discharged.", SummaryOf(bench.Run(3)));

        bench.Circuit.LoadAmperes = 20;
        Assert.Equal("good: The bank is supplying 1.1 kW, which is within its limit.", SummaryOf(bench.Run(3)));

        bench.Circuit.LoadAmperes = 390;
        Assert.Matches("^warning: .* past its limit: battery 11 sets it.* Turn some loads off.$", SummaryOf(bench.Run(3)));
    }

    [Fact]
    public void After_its_first_scan_a_bank_is_simply_off_and_after_a_trip_it_says_so()
    {
        Bench bench = new Bench(new RigOptions { ListsBatteries = false }).Run(1);
        bench.Give(Command.Scan);
        Assert.Equal("neutral: The bank is switched off. It is ready to be switched on.", SummaryOf(bench.Run(3).Ready()));

        var battery = new Tool(bench.Connected().Rig.Clock, bench.Rig.MasterBus);
        battery.Send("08C#1042090000000000");
        bench.Run(1);
        battery.Send("08C#0000000000000000");
        Assert.StartsWith("warning: The bank is still off after an alarm", SummaryOf(bench.Run(10)));
    }

    [Theory]
    [InlineData(0.08, "warning: .* and is nearly empty. Turn a charger on, or loads off.")]
    [InlineData(0.97, "good: .* and is nearly full.")]
    public void A_bank_that_is_not_charging_says_when_it_is_near_an_end(double soc, string sentence)
    {
        Bench bench = new Bench().WithCells(cells => cells.Soc = soc).Connected();
        bench.Circuit.LoadAmperes = 5;

        Assert.Matches(sentence, SummaryOf(bench.Run(10)));
    }

    [Fact]
    public void One_cold_battery_is_named_with_what_to_do()
    {
        Bench bench = new Bench().Connected();
        bench[12].Cells.Celsius = bench[12].Cells.AmbientCelsius = -2;

        Assert.Matches(
            @"^warning: The bank is idle, and cannot be charged: battery 12 is at -2 °C, too cold to charge\. "
                + @".*[wW]arm it from outside\. Charging starts by itself above 2 °C\.$",
            SummaryOf(bench.Run(10)));
    }

    [Fact]
    public void A_hundred_equal_warnings_are_one_notice_and_scripts_still_get_each()
    {
        Bench bench = new Bench(new RigOptions { Parallel = 25 }).Connected();
        StatusReport status = StatusOf(bench.WithCells(cells => cells.Celsius = cells.AmbientCelsius = 52).Run(15));

        NoticeReport notice = status.Notices.Single(each => each.Code == "charge_overtemperature");
        Assert.StartsWith("100 batteries are too hot to charge.", notice.Message);
        Assert.Equal((100, 100), (notice.Nodes.Count, status.Warnings.Count(warning => warning.Code == notice.Code)));
        Assert.EndsWith("cannot be charged: 100 batteries are too hot to charge.", status.Summary.Text);
    }

    [Fact]
    public void Alarms_with_different_flags_are_not_folded()
    {
        Bench bench = new Bench().Connected();
        bench[11].Inject(Bms.TooHot);
        bench[12].Inject(Bms.TooHot);
        bench[21].Inject(1 << 8);

        Assert.Equal(["11 12", "21"], StatusOf(bench.Run(3)).Notices.Select(notice => string.Join(' ', notice.Nodes)));
    }

    [Fact]
    public void A_bank_whose_contactor_is_welded_is_never_called_off()
    {
        Bench bench = new Bench(Bench.Wired(Line.MainHighFeedback)).Connected();
        bench.Circuit.MainHigh.Welds = true;
        bench.Give(Command.Off);

        Assert.StartsWith(
            "alarm: The bank has an alarm, and the DC bus may be live: contactor main_high",
            SummaryOf(bench.Run(3)));
    }

    [Theory]
    [InlineData((int)Line.MainHighFeedback, true)]
    [InlineData((int)Line.MainLow, true)]
    [InlineData((int)Line.OffInput, false)]
    public void A_broken_line_that_hides_a_contactor_says_that_it_may_be_stuck(int line, bool mayBeStuck)
    {
        Bench bench = new Bench(Bench.Wired(Line.MainHighFeedback, Line.OffInput)).Connected();
        bench.Lines.Break((Line)line, isBroken: true);
        bench.Give(Command.Off);

        Assert.Contains(bench.Run(3).Alarms, alarm => alarm.StartsWith("io_fault", StringComparison.Ordinal));
        Assert.Equal(mayBeStuck, StatusOf(bench).MayBeStuck);
        Assert.Equal(mayBeStuck, SummaryOf(bench).Contains("the DC bus may be live"));
    }

    [Theory]
    [InlineData("Battery 1 (No. 2. Aft) is hot. Cool it.", "battery 1 (No. 2. Aft) is hot.", "Cool it.")]
    [InlineData("A cell is at 3.7 V.", "a cell is at 3.7 V.", null)]
    [InlineData("Auto-On waits. Give ON.", "Auto-On waits.", "Give ON.")]
    public void A_message_is_split_into_cause_and_advice(string message, string clause, string advice) =>
        Assert.Equal((clause, advice), (Explanation.Of(message).Clause, Explanation.Of(message).Advice));

    private static StatusReport StatusOf(Bench bench)
    {
        var snapshot = new Snapshot();
        snapshot.CopyFrom(bench.Rig.Controller);
        return StatusReport.Of(snapshot, [], bench.Messages, 0);
    }

    private static string SummaryOf(Bench bench)
    {
        SummaryReport summary = StatusOf(bench).Summary;
        return $"{summary.Tone}: {summary.Text} {summary.Advice}".TrimEnd();
    }
}
