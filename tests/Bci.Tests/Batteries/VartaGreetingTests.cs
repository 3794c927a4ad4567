using Bci.Core.Banks;
using Bci.Core.Configuration;
using Bci.Core.Switching;
using Bci.Gateway.Profiles;
using Bci.Gateway.Setup;
using Bci.Tests.Support;

namespace Bci.Tests.Batteries;

/// <summary>A module that acts as the handbook's chapter 15 says. Its status byte is the test's choice.</summary>
public class VartaGreetingTests
{
    private bool _isSetUp;
    private bool _isAccepted;

    [Fact]
    public void Without_a_charger_the_limit_says_what_the_module_waits_for()
    {
        OtherMake make = New(greets: false, statusByte: 6);

        Bench bench = make.Connect().Run(30);

        Assert.Equal(new LimitCause(LimitCode.AwaitsCharger, 1), bench.Supervisor.Limits.ChargeCause);
        Assert.Empty(make.Sent(0x764));
        Assert.Empty(bench.Warnings);
    }

    [Fact]
    public void A_module_that_is_greeted_takes_charge()
    {
        OtherMake make = New(greets: true, statusByte: 6);

        Bench bench = make.Connect().Run(30);

        Assert.Equal(10, make.ChargeLimitAmperes);
        Assert.Equal(["5E4#6000600000000000"], make.Sent(0x5E4));
        Assert.Empty(bench.Warnings);
    }

    [Theory]
    [InlineData(true, "not accepted its status")]
    [InlineData(false, "have not set the charger up")]
    public void A_greeting_that_fails_says_how_far_it_got(bool setsUp, string cause)
    {
        Bench bench = New(greets: true, statusByte: 4, setsUp).Connect().Run(30);

        Assert.Equal(["greeting_failed"], bench.Warnings);
        Assert.Contains(cause, bench.Messages.Describe(bench.Supervisor.Warnings.Active[0]));
    }

    [Fact]
    public void It_keeps_silent_beside_a_real_charger()
    {
        OtherMake make = New(greets: true, statusByte: 6);
        make.Broadcast(() => ["764#05"]);

        make.Connect().Run(10);

        Assert.Empty(make.Sent(0x1E4));
        Assert.Empty(make.Sent(0x5E4));
    }

    [Fact]
    public void A_nearly_empty_module_that_asks_for_no_voltage_is_taken_for_no_model()
    {
        var make = OtherMake.BuiltIn("varta", 25.9, masterNodeId: 30);
        string capacities = "381#102710276400";

        // 38 V is a 48 V module that is empty, or a 36 V one that is half full.
        make.Broadcast(() => ["181#7094000000000000", "281#C800C80000000000", capacities, "481#0C00000000000000"]);
        make.Scan();
        Assert.NotEqual(Refusal.None, make.Bench.Run(10).Give(Command.On));
        Assert.EndsWith("set battery.nominal_v.", make.Bench.RefusalMessage);
        Assert.Equal(SettingOrigin.Profile, make.Bench.Supervisor.Settings.OriginOf(SettingTable.NominalVoltage));

        capacities = "381#102710278813";
        Assert.Equal(37, make.Bench.Run(3).Supervisor.Settings[SettingTable.NominalVoltage]);
    }

    private OtherMake New(bool greets, int statusByte, bool setsUp = true)
    {
        BatteryProfile varta = BuiltInProfiles.Find("varta");
        var make = new OtherMake(varta with { Sends = varta.Sends with { Greets = greets } }, 25.9, masterNodeId: 30);
        bool hearsCharger = false;
        make.Bench.Rig.MasterBus.Attach((in frame, _) =>
        {
            hearsCharger |= frame.Id == 0x764;
            _isSetUp |= frame.Id == 0x5E4 && frame[0] == 0x60;
            _isAccepted |= _isSetUp && frame.Id == 0x1E4 && frame[statusByte + 1] == 0x30;
        });
        make.Broadcast(() =>
            [
                "181#2C65000000000000",
                $"281#C800C800D872{(_isAccepted ? "1027" : "0000")}",
                "381#102710278813",
                $"481#0C000000000000{(_isSetUp ? 0x40 : 0) | (_isAccepted ? 0x80 : 0):X2}",
                .. hearsCharger && setsUp && !_isSetUp ? ["664#2F00600001000000"] : (string[])[],
            ]);
        return make;
    }
}
