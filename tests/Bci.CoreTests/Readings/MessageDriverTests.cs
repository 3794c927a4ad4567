using Bci.Core.Banks;
using Bci.Core.Quantities;
using Bci.Gateway.Profiles;
using Bci.Gateway.Protocols;
using Bci.Gateway.Setup;
using static Bci.CoreTests.Support.Given;

namespace Bci.CoreTests.Readings;

public class MessageDriverTests
{
    private readonly Pack _pack;
    private int _alerts;

    public MessageDriverTests() => _pack = new Pack(Context(BuiltInProfiles.Find("varta"), alert: () => _alerts++));

    [Fact]
    public void It_is_verified_by_whole_messages_and_starts_afresh_after_an_absence()
    {
        Assert.Equal((null, false, true), (_pack.Describe(default), _pack.Battery.HasHeater, _pack.Battery.HasFixedId));
        Assert.Equal([false, false], [_pack.Hear(0, isComplete: false, (Quantity.Cycles, 7)), _pack.Battery.IsVerified]);
        Assert.Equal((false, true, 1), (_pack.Hear(10, isComplete: true), _pack.Battery.IsVerified, _alerts));
        Assert.Equal(
            (false, 1, 7, Measurements.None),
            (_pack.Hear(12.999, isComplete: true), _alerts, _pack.Latest(Quantity.Cycles), _pack.Battery.Refused));
        Assert.Equal((true, 2, null), (_pack.Hear(15.999, isComplete: true), _alerts, _pack.Latest(Quantity.Cycles)));
        Assert.True(_pack.Battery.Refused.HasFlag(Measurements.Soc));
    }

    [Fact]
    public void Flags_forbid_their_directions_at_once_and_are_shown_by_name()
    {
        _pack.Hear(0, true, (Quantity.Warnings, 8));
        Assert.Equal((Flow.Discharge, 2), (_pack.Battery.Forbids, _alerts));
        _pack.Hear(
            1,
            true,
            (Quantity.Warnings, 8),
            (Quantity.Status, 0x4D),
            (Quantity.ChargeStatus, 0x1000),
            (Quantity.Alarms, 1),
            (Quantity.Soc, 1.2346));
        Assert.Equal((Flow.Both, 4), (_pack.Battery.Forbids, _alerts));

        BatteryDetails details = _pack.Describe(At(1));
        Assert.Equal(
            [
                "bit 0: discharge locked",
                "bit 3: temperature for discharge",
                "bit 0: empty",
                "bit 6: full",
                "bit 12: charger told off",
            ],
            [.. details.Alarms, .. details.Flags]);
        Assert.Equal((1.235, 7), (details.Values["soc"], details.Values.Count));
    }

    [Fact]
    public void The_model_is_the_nearest_by_ratio() =>
        Assert.Equal([25.9, 25.9, 37, 37, 51.8], new[] { 1, 30.9, 31, 43.7, 43.9 }.Select(_pack.ModelOf));

    private sealed class Pack(DriverContext context) : MessageDriver(1, context, default)
    {
        public double? ModelOf(double volts) => Context.Profile.NearestModel(volts);

        /// <summary>True if it had been away.</summary>
        public bool Hear(double seconds, bool isComplete, params (Quantity, double)[] more)
        {
            bool wasAway = BeginMessage(At(seconds));
            foreach ((Quantity quantity, double value) in more.Concat([
                        (Quantity.Voltage, 25),
                        (Quantity.Current, 0),
                        (Quantity.Alarms, 0),
                        (Quantity.Warnings, 0),
                        (Quantity.Status, 0x0C),
                        (Quantity.ChargeStatus, 0),
                    ])
                    .DistinctBy(field => field.Item1))
            {
                Take(quantity, value, At(seconds));
            }

            EndMessage(isComplete, At(seconds));
            return wasAway;
        }
    }
}
