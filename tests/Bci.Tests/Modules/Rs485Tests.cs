using System.Text;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Links.Serial;
using Bci.CanOpen.Sdo;
using Bci.Gateway.Modules;
using Bci.Gateway.Modules.Rs485;
using Bci.Gateway.Setup;
using Bci.Gateway.Wires;
using Bci.Simulation.Batteries;
using Bci.Simulation.Bus;
using Bci.Simulation.Rigs;
using Bci.Tests.Support;

namespace Bci.Tests.Modules;

public class Rs485Tests
{
    private static readonly InverterValues Discharging = new()
    {
        ChargeAmperes = 100,
        DischargeAmperes = 150,
        IsConnected = true,
        Volts = 52.17,
        Amperes = -30.1,
        Soc = 60,
        CapacityAh = 200,
        Cycles = 26,
        Celsius = new(23, 23),
        Batteries = 1,
    };

    [Fact]
    public void The_captured_Pylontech_replies()
    {
        var bank = new InverterValues
        {
            Volts = 49.855,
            Amperes = 0,
            Soc = 85,
            Cycles = 8,
            CellVolts = new(3.323, 3.324, 2, 2),
            Celsius = new(25.4, 25.7, 2, 2),
        };
        bank = bank with { ChargeVolts = 57.6, DischargeVolts = 44.8, ChargeAmperes = 95, DischargeAmperes = 95 };

        Assert.Equal(
            "~200246008062C2BF0000550008000864640CFC00020CFB00020BAB0BAC00020BA900020BA80BA8"
                + "00020BA800020BB00BB000020BB00002E8CC\r",
            Recorded
                .Of(wire =>
                    AsciiFrame.Send(
                        wire,
                        2,
                        0,
                        PylontechSerialModule
                            .Measurements(bank, new(new byte[64], true), new(25.3, 25.3, 2, 2), new(26.1, 26.1, 2, 2))
                            .Written))
                .Ascii);
        Assert.Equal(
            "~20024600D012E100AF0003B603B6C0F9B5\r",
            Recorded
                .Of(wire =>
                    AsciiFrame.Send(wire, 2, 0, PylontechSerialModule.ChargeLimits(bank, new(new byte[9], true), false).Written))
                .Ascii);
        Assert.Equal(
            "E100AF0003B6FC4AC0",
            Convert.ToHexString(
                PylontechSerialModule.ChargeLimits(bank, new(new byte[9], true), isDischargeNegative: true).Written));
    }

    [Fact]
    public void Pylontech_is_answered_at_both_addresses_and_stopped_with_plausible_voltages()
    {
        var line = new SerialPeer("pylontech");
        Assert.Equal("~20024600800800000000FC22\r", line.Ask("noise~200246620000FDAA\r"));
        Assert.StartsWith("~20124600D012E100AF000000000000", line.Ask("~201246630000FDA8\r"));
        Assert.StartsWith("~201246008062CF", line.Ask("~201246610000FDAA\r"));
        Assert.Equal(
            ["", "", ""],
            ((string[])["~200246630000FDAA\r", "~200346630000FDA8\r", "~20024600800800000000FC22\r"]).Select(line.Ask));
        Assert.Equal("~200246040000FDAE\r", line.Ask("~200246640000FDA8\r"));

        line.Bench.Connected()[11].Cable.IsPluggedIn = false;
        Assert.Matches("^~20024600D012E100AF00000.0FA0C0", line.Ask("~200246630000FDA9\r"));
        Assert.Equal(["inverter_silent"], line.Bench.Run(11).Warnings);
        Assert.Equal("", line.Ask("~200246610000FDAB\r"));
        Assert.StartsWith("~20024600800800000008", line.Ask("~200246620000FDAA\r"));
    }

    [Fact]
    public void The_commands_for_one_pack_show_the_bank_as_one()
    {
        var line = new SerialPeer("pylontech");
        line.Bench.Ready();

        // 16 cells, 5 sensors at 20 °C, 0 A, and the long form of the capacities.
        Assert.Matches(
            "^~20024600B07E000210(0[CD]..){16}05(0B73){5}0000CF..FFFF04FFFF.{4}0[23].{4}030[0-9A-F]{3}.{4}\r$",
            line.Ask("~20024642E00202FD33\r"));
        Assert.StartsWith("~20024600B07E000110", line.Ask("~20024642E002FFFD09\r"));
        Assert.Matches("^~20024600A042000210(00){16}05(00){13}.{4}\r$", line.Ask("~20024644E00202FD31\r"));
        Assert.StartsWith("~20024600B01402E100AF0000000000", line.Ask("~20024692E00202FD2E\r"));
        Assert.Matches("^~20024600B032000E100AF00AF0.{8}0000E100AF00AF00.{8}0000", line.Ask("~200246470000FDA7\r"));

        line.Bench.Connected().Run(5);
        Assert.Matches("^~20024600B01402E100AF00.{4}0FA0C0", line.Ask("~20024692E00202FD2E\r"));
    }

    [Fact]
    public void The_Modbus_maps_have_their_registers()
    {
        Assert.Equal("0063 0000 003C 1461 F43E 0017 2710 2EE0 4E20", Read(GrowattRegisters.Read, Discharging, 0x13, 9));
        Assert.Equal("F43E 1461 003C 0064 2EE0 4E20 4E20 001A", Read(SrneRegisters.Read, Discharging, 0, 8));
        Assert.Equal(0x33AA, ModbusCrc.Of(Convert.FromHexString("010310F43E1461003C00642EE04E204E20001A")));

        InverterValues huge = Discharging with { Amperes = -400, ChargeAmperes = 4000, CapacityAh = 26_250 };
        Assert.Equal("8001 0017 7FBC 9998 FFFE", Read(GrowattRegisters.Read, huge, 0x17, 5));
        Assert.Equal("7FFF", Read(SrneRegisters.Read, huge with { Amperes = 400 }, 0, 1));

        static string Read(RegisterMap map, InverterValues bank, int first, int count) =>
            string.Join(' ', Enumerable.Range(first, count).Select(register => $"{(ushort)map(bank, register):X4}"));
    }

    [Theory]
    [InlineData("growatt", "0103001300117403", "^010322018100000050.{4}000000140000.{20}00000063168000000000.{4}$")]
    [InlineData("growatt", "0103001300097409", "^010312018100000050.{4}000000140000.{12}$")]
    [InlineData("srne", "010300000008440C", "^0103100000.{4}00500063.{20}$")]
    [InlineData("srne", "0103002500031400", "^010306024000000000")]
    [InlineData("srne", "010600000001480A", "^018601")]
    public void Captured_Modbus_requests_are_answered_through_noise_and_an_echo_is_not(
        string module,
        string request,
        string answer)
    {
        var line = new SerialPeer(module);
        string reply = line.Ask(Convert.FromHexString($"FF0103{request}")).Hex;

        Assert.Matches(answer, reply);
        Assert.Equal(0, ModbusCrc.Of(Convert.FromHexString(reply)));
        Assert.Empty(line.Ask(Convert.FromHexString(reply)).Frames);
    }

    [Fact]
    public void An_unknown_value_is_an_exception_and_the_limits_can_still_be_read()
    {
        var line = new SerialPeer("srne");
        line.Bench[11].Cable.IsPluggedIn = false;
        line.Bench.Run(4);

        Assert.StartsWith("018304", line.Ask(Convert.FromHexString("010300000008440C")).Hex);
        Assert.StartsWith("010306024000000000", line.Ask(Convert.FromHexString("0103002500031400")).Hex);
    }

    [Fact]
    public void A_connected_bank_gives_its_limits_also_beside_an_unknown_temperature()
    {
        var line = new SerialPeer("srne", PdoSupport.None);
        line.Bench.Connected().Rig.MasterBus.Interference = frame => new FrameFate(
            IsLost: frame.Id == 0x60B && SdoFrame.Address(frame).Index is 0x6010 or 0x2022 or 0x2023);
        line.Bench.Until(() => line.Bench.Warnings.Contains("temperature_unknown 11"), 60);
        byte[] request = [1, 3, 0, 35, 0, 4];

        Assert.StartsWith(
            "0103088000800002400000",
            line.Ask([.. request, .. LittleEndian.ToBytes((ulong)ModbusCrc.Of(request), 2)]).Hex);
    }

    private sealed class SerialPeer
    {
        private readonly SimulatedBus.Tap _cable;
        private Recorded _heard = new();

        public SerialPeer(string module, PdoSupport pdos = PdoSupport.Mappable)
        {
            Bench = new Bench(
                new RigOptions { Batteries = new(pdos), Rs485Module = ModuleKind.OnRs485.Single(kind => kind.Name == module) })
                .Ready()
                .Run(5);
            _cable = Bench.Rig.Rs485Bus.Attach((in frame, _) => _heard.Send(frame));
        }

        public Bench Bench { get; }

        public string Ask(string request) => Ask(Encoding.ASCII.GetBytes(request)).Ascii;

        /// <summary>Inverters wait 200 ms.</summary>
        public Recorded Ask(byte[] request)
        {
            _heard = new();
            SerialLink.Send(_cable, request);
            Bench.Run(0.2);
            return _heard;
        }
    }
}
