using Bci.CanOpen;
using Bci.CanOpen.Transports;

namespace Bci.Tests.Transports;

public sealed class BurstLimitTests
{
    private readonly BurstLimit _limit = new();

    [Fact]
    public void Eight_frames_go_at_once_and_the_next_waits_for_their_lump_to_pass()
    {
        Assert.Equal(8, SendProbes(atMs: 0));
        Assert.Equal(0, SendProbes(atMs: 29));
        Assert.Equal(8, SendProbes(atMs: 30));
    }

    [Theory]
    [InlineData(0x584, 4)]
    [InlineData(0x58B, 0)]
    [InlineData(0x704, 0)]
    [InlineData(0x684, 0)]
    public void An_answer_makes_room_for_its_request_and_all_before_it(uint answer, int room)
    {
        SendProbes(atMs: 0);

        _limit.NoteReceived(new CanFrame(answer, new byte[8]));

        Assert.Equal(room, SendProbes(atMs: 1));
    }

    [Fact]
    public void A_load_that_the_pace_cannot_carry_goes_at_the_speed_of_the_bus_for_a_minute()
    {
        Overload();

        Assert.Equal([8, 0, 8], [SendProbes(atMs: 60_000), SendProbes(atMs: 60_004), SendProbes(atMs: 60_005)]);
        Assert.Equal([8, 0], [SendProbes(atMs: 60_201), SendProbes(atMs: 60_206)]);
    }

    [Fact]
    public void A_lost_connection_brings_the_pace_back()
    {
        Overload();

        _limit.NoteLoss();

        Assert.Equal([8, 0], [SendProbes(atMs: 300), SendProbes(atMs: 305)]);
    }

    [Fact]
    public void A_backlog_that_shrinks_in_time_is_no_overload()
    {
        _limit.Room(waitingFrames: 90, Ms(0));
        _limit.Room(waitingFrames: 32, Ms(200));
        _limit.Room(waitingFrames: 31, Ms(201));
        _limit.Room(waitingFrames: 32, Ms(202));

        Assert.Equal([8, 0], [SendProbes(atMs: 203), SendProbes(atMs: 208)]);
    }

    private static TimeSpan Ms(int milliseconds) => TimeSpan.FromMilliseconds(milliseconds);

    private void Overload()
    {
        _limit.Room(waitingFrames: 32, Ms(0));
        _limit.Room(waitingFrames: 32, Ms(201));
    }

    private int SendProbes(int atMs)
    {
        int sent = 0;
        while (sent < 127 && _limit.Room(waitingFrames: 1, Ms(atMs)) > 0)
        {
            sent++;
            _limit.NoteSent(new CanFrame(0x600 + (uint)sent, new byte[8]), Ms(atMs));
        }

        return sent;
    }
}
