using Bci.Core.Switching;
using Bci.Gateway.Setup;
using Bci.Simulation.Batteries;
using Bci.Simulation.Rigs;
using Bci.Tests.Protocols;
using Bci.Tests.Support;

namespace Bci.Tests.Batteries;

public class ModbusWriteTests
{
    [Theory]
    [InlineData("reset", 4000, "")]
    [InlineData("connect", 4001, "")]
    [InlineData("reset", 4002, "battery_write_failed 1")]
    public void A_battery_in_alarm_gets_its_write_once(string table, int register, string warnings)
    {
        string write = $"[[{table}]]\nregister = {register}\ntype = 'i16'\nvalue = -2";
        var bench = new Bench(
            new RigOptions
            {
                Series = 1,
                Parallel = 1,
                Baud = ModbusPack.Brand.Baud,
                Batteries = BatteryKind.Of(ModbusPack.Brand),
                Profile = ProfileReader.Read(ModbusPack.Profile + write, "pack.toml", _ => null),
            });
        var pack = (ModbusPack)bench.Connected().Rig.Bank.Models[0];
        pack.Inject(2);

        bench.Run(2).Give(table == "reset" ? Command.Reset : Command.On);

        Assert.Equal(warnings, string.Concat(bench.Run(10).Warnings));
        Assert.Equal(warnings == "" ? [(register, 0xFFFE)] : [], pack.Written);
    }
}
