using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.Tests.Support;
using static Bci.CanOpen.DataType;

namespace Bci.Tests.Batteries;

public class ChargerStatusTests
{
    [Fact]
    public void A_CiA_418_battery_is_told_what_the_charger_says_and_that_it_has_gone()
    {
        var make = OtherMake.BuiltIn("cia418", 12.8);
        ObjectDictionary battery = make.AddNode(
            20,
            ("0x1000:0", Unsigned32, 0x1A2),
            ("0x1001:0", Unsigned8, 0),
            ("0x6001:0", Unsigned8, 7),
            ("0x6060:0", Unsigned32, 13_500));
        Bench bench = make.Connect().Run(5);
        Assert.Equal(7ul, battery[0x6001].Raw);

        Assert.Equal(SdoAbortCode.None, bench.Plc.Write(0x6001, 0, 1, 1));
        bench.Run(1);
        Assert.Equal(1ul, battery[0x6001].Raw);

        bench.Run(4);
        Assert.Equal(0ul, battery[0x6001].Raw);
    }
}
