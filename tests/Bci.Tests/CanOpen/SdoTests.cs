using Bci.CanOpen;
using Bci.CanOpen.Decoding;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Sdo;
using Bci.Simulation.Bus;
using Bci.Simulation.Time;
using Bci.Tests.Support;
using CsCheck;

namespace Bci.Tests.CanOpen;

public class SdoTests
{
    private static readonly ObjectAddress Blob = new(0x2100);

    /// <summary>Each is a dialogue, written from the layouts of CiA 301: a request, then the answer.</summary>
    [Theory]
    [InlineData("605#4000100000000000", "585#4300100091010000")]
    [InlineData("605#2B01200034120000", "585#6001200000000000", "605#4001200000000000", "585#4B01200034120000")]
    [InlineData("605#2201200034120000", "585#6001200000000000")]
    [InlineData(
        "605#4008100000000000",
        "585#410810000B000000",
        "605#6000000000000000",
        "585#0054657374206465",
        "605#7000000000000000",
        "585#1776696365000000"
    )]
    [InlineData(
        "605#2100210008000000",
        "585#6000210000000000",
        "605#0001020304050607",
        "585#2000000000000000",
        "605#1D08000000000000",
        "585#3000000000000000"
    )]
    [InlineData(
        "605#C600210009000000",
        "585#A40021007F000000",
        "605#0131323334353637 605#8238390000000000",
        "585#A2027F0000000000",
        "605#D5C3310000000000",
        "585#A100000000000000"
    )]
    [InlineData(
        "605#C600210009000000",
        "585#A40021007F000000",
        "605#0131323334353637 605#8238390000000000",
        "585#A2027F0000000000",
        "605#D5C4310000000000",
        "585#8000210004000405"
    )]
    [InlineData("605#4077770000000000", "585#8077770000000206")]
    [InlineData("605#4018100900000000", "585#8018100911000906")]
    [InlineData("605#2300100000000000", "585#8000100002000106")]
    [InlineData("605#4003200000000000", "585#8003200001000106")]
    [InlineData("605#2301200000000000", "585#8001200012000706")]
    [InlineData("605#2F01200000000000", "585#8001200013000706")]
    [InlineData("605#2F02200065000000", "585#8002200031000906")]
    [InlineData("605#2F0220009B000000", "585#8002200032000906")]
    [InlineData("605#E000100000000000", "585#8000100001000405")]
    [InlineData("605#4008100000000000", "585#410810000B000000", "605#7000000000000000", "585#8008100000000305")]
    [InlineData("605#A408100000000000", "585#8008100002000405")]
    [InlineData("605#2100210001000001", "585#8000210012000706")]
    [InlineData("606#4000100000000000 605#4000", "")]
    public void The_server_answers_in_the_standards_bytes(params string[] dialogue)
    {
        var node = new TestNode();

        Assert.All(dialogue.Chunk(2), turn => Assert.Equal(turn[1], node.Hear(turn[0])));
    }

    [Fact]
    public void The_server_gives_up_on_a_client_that_has_gone()
    {
        var node = new TestNode();
        node.Hear("605#4008100000000000");

        Assert.Equal(("", "585#8008100000000405"), (node.After(1999), node.After(1)));
    }

    [Fact]
    public void An_answer_counts_only_for_its_own_node_index_and_sub_index()
    {
        SdoClient client = Reading(
            0x1018,
            1,
            "586#4318100101000000 585#4318100202000000 585#4319100103000000 585#8000200000000206 585#6018100100000000");
        Assert.True(client.IsBusy);

        client.Receive(CanFrame.Parse("585#4318100104000000"), default);
        Assert.Equal((true, 4ul), (client.Succeeded, client.Value));
    }

    [Theory]
    [InlineData("", SdoAbortCode.Timeout)]
    [InlineData("585#8008100000000206", SdoAbortCode.NoSuchObject)]
    [InlineData("585#41081000FFFFFF7F", SdoAbortCode.OutOfMemory)]
    [InlineData("585#410810000B000000 585#1054657374206465", SdoAbortCode.ToggleBit)]
    [InlineData("585#410810000B000000 585#0154657374206465", SdoAbortCode.DataTooShort)]
    [InlineData("585#410810000B000000 605#400A100000000000 585#0031323334353637", SdoAbortCode.ChannelBusy)]
    public void The_client_ends_a_bad_transfer_with_its_reason(string heard, SdoAbortCode reason)
    {
        SdoClient client = Reading(0x1008, 0, heard);
        client.Step(TimeSpan.FromSeconds(1));

        Assert.Equal((false, reason), (client.IsBusy, client.Result));
    }

    [Fact]
    public void A_monitor_that_puts_its_value_in_the_announcement_is_understood()
    {
        SdoClient client = Reading(0x6060, 0, "585#40606000CD340000 585#8060600001000405");

        Assert.Equal((true, 0x34CDul), (client.Succeeded, client.Value));
    }

    [Fact]
    public void Such_a_monitors_zero_is_a_value_and_its_later_answers_need_no_second_request()
    {
        SdoClient client = Reading(0x1000, 0, "585#4000100000000000 585#8000000000000206");
        Assert.Equal((true, 0ul), (client.Succeeded, client.Value));

        client = Reading(0x6060, 0, "585#40606000CD340000 585#8060600001000405");
        client.Upload(ObjectAddress.At(0x1000, 0), default);
        client.Receive(CanFrame.Parse("585#4000100000000000"), default);
        Assert.Equal((true, 0ul), (client.Succeeded, client.Value));
    }

    [Fact]
    public void Transfers_of_any_length_arrive_whole() =>
        Gen.Select(Gen.Byte.Array[0, 2000], Gen.Bool, Gen.Bool)
            .Sample(
                (data, isUpload, block) => Assert.Equal(data, Transfer(data, isUpload, block, _ => default)),
                seed: "0000000000b1",
                iter: 400,
                threads: 1);

    [Fact]
    public void With_lost_repeated_and_late_frames_a_transfer_gives_the_right_data_or_an_abort()
    {
        int succeeded = 0;
        for (int seed = 0; seed < 4000; seed++)
        {
            var random = new Random(seed);
            byte[] data = new byte[random.Next(random.Next(2) == 0 ? 30 : 2000)];
            random.NextBytes(data);
            int rarity = random.Next(5, 400);
            byte[] arrived = Transfer(data, isUpload: seed % 2 == 0, block: seed % 4 < 2, _ => random.Next(rarity) switch
            {
                0 => new FrameFate(IsLost: true),
                1 => new FrameFate(IsRepeated: true),
                2 => new FrameFate(Delay: TimeSpan.FromMilliseconds(random.Next(2500))),
                _ => default,
            });

            Assert.True(arrived is null || arrived.SequenceEqual(data), $"Seed {seed} gave wrong data.");
            succeeded += arrived is null ? 0 : 1;
        }

        Assert.InRange(succeeded, 1500, 3900);
    }

    [Fact]
    public void Arbitrary_frames_never_make_a_node_a_client_or_the_decoder_throw()
    {
        var random = new Random(1);
        var node = new TestNode();
        var client = new SdoClient(node.Wire, 5);
        var decoder = new FrameDecoder((_, address) => TestNode.Eds.Find(address));
        for (int i = 0; i < 300_000; i++)
        {
            CanFrame frame = RandomFrames.Next(
                random,
                [0x000, 0x080, 0x100, 0x205, 0x585, 0x605, 0x605, 0x605, 0x705, 0x7E5],
                TestNode.Eds);
            node.Node.Receive(frame, node.Now);
            client.Receive(frame, node.Now);
            if (client.Step(node.Now) == Deadline.Never)
            {
                client.Upload(SdoFrame.Address(frame), node.Now, block: i % 2 == 0);
            }

            Assert.NotEmpty(decoder.Decode(frame).Service);
            node.Node.Step(node.Now);
            node.Wire.Frames.Clear();
        }
    }

    [Fact]
    public void Serving_an_expedited_SDO_and_receiving_a_PDO_allocate_nothing()
    {
        var node = new TestNode();
        node.Hear("000#0105");
        CanFrame[] frames = [.. "605#4000100000000000 605#2B01200034120000 205#7856".Split(' ').Select(CanFrame.Parse)];

        Assert.Equal(0, Allocations.InSteadyState(() =>
        {
            for (int i = 0; i < 3000; i++)
            {
                node.Node.Receive(frames[i % 3], node.Now);
                node.Node.Step(node.Now);
                node.Wire.Frames.Clear();
            }
        }));
        Assert.Equal(0x5678u, node.Node.Dictionary[0x2001].Raw);
    }

    private static SdoClient Reading(int index, int sub, string heard)
    {
        var client = new SdoClient(new Wire(), 5);
        client.Upload(ObjectAddress.At(index, sub), default);
        Array.ForEach(heard.Split(' ', StringSplitOptions.RemoveEmptyEntries), frame =>
            client.Receive(CanFrame.Parse(frame), default));
        return client;
    }

    /// <summary>What arrived, or null after an abort. An aborted download leaves the old value or the whole new one.</summary>
    private static byte[] Transfer(byte[] data, bool isUpload, bool block, Func<CanFrame, FrameFate> interference)
    {
        var clock = new VirtualClock(default);
        var bus = new SimulatedBus(clock) { Interference = interference };
        byte[] old = [0xEE];
        var dictionary = new ObjectDictionary(TestNode.Eds.Entries.Where(entry => entry.Address == Blob), 5);
        dictionary[Blob.Index].SetBytes(isUpload ? data : old);
        SdoServer server = null;
        SdoClient client = null;
        Actor actor = clock.Add(now => Deadline.Earliest(server.Step(now), client.Step(now)));
        server = new SdoServer(dictionary, bus.Attach((in frame, now) => Deliver(server.Receive, frame, now)));
        client = new SdoClient(bus.Attach((in frame, now) => Deliver(client.Receive, frame, now)), 5);
        server.Reset(5);
        if (isUpload)
        {
            client.Upload(Blob, default, block);
        }
        else
        {
            client.Download(Blob, data, default, block);
        }

        clock.RunUntil(TimeSpan.FromHours(1));
        Assert.Equal((false, Deadline.Never), (client.IsBusy, clock.NextDeadline));
        byte[] stored = dictionary[Blob.Index].Bytes;
        Assert.True(stored == old || stored.SequenceEqual(data));
        if (!client.Succeeded)
        {
            return null;
        }

        return isUpload ? client.Data.ToArray() : stored;

        void Deliver(SimulatedBus.Tap.Receiver receive, CanFrame frame, TimeSpan now)
        {
            receive(frame, now);
            actor.Wake();
        }
    }
}
