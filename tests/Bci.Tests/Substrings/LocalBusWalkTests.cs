using Bci.Core.Quantities;
using Bci.Core.Substrings;
using Bci.Testing;

namespace Bci.Tests.Substrings;

/// <summary>
/// Every reachable state of the real joining code for three strings, under every report, request and passing of time.
/// </summary>
public class LocalBusWalkTests
{
    private const int Strings = 3;
    private static readonly TimeSpan Now = TimeSpan.FromHours(1);

    /// <summary>One time from each range that the code can tell apart.</summary>
    private static readonly TimeSpan[] Ages = [TimeSpan.Zero, LocalBus.Settling, LocalBus.MaxRequest];

    private static readonly StringReport[] Reports =
    [
        new(null, StringRefusal.NoCommunication, IsClosed: false, IsConnected: false, TimeSpan.MinValue),
        .. from volts in (double[])[50, 52]
        from kind in ((StringRefusal Blocker, bool IsClosed, bool IsConnected)[])
            [(default, false, false), (default, true, true), (StringRefusal.Alarm, true, false)]
        select new StringReport(Voltage.FromVolts(volts), kind.Blocker, kind.IsClosed, kind.IsConnected, Now),
        new(Voltage.FromVolts(50), StringRefusal.None, IsClosed: true, IsConnected: true, Now - LocalBus.Settling),
    ];

    private static readonly StringReport[][] Situations =
        [.. from first in Reports from second in Reports from third in Reports select new[] { first, second, third }];

    /// <summary>Null is a step without one.</summary>
    private static readonly (int Index, bool Connect)?[] Requests =
        [(0, true), (1, true), (2, true), (0, false), (1, false), (2, false), null];

    [Fact(Explicit = true)]
    public void No_string_is_told_to_close_unasked_alarmed_across_too_much_or_beside_another()
    {
        var bus = new LocalBus(Strings, Now) { SafeDifference = Voltage.FromVolts(1) };
        HashSet<(StringSlot, StringSlot, StringSlot)> reached = [];
        Queue<StringSlot[]> unvisited = [];
        var lastReached = new StringSlot[Strings];
        long steps = 0;
        Reach(bus.Slots);
        while (unvisited.TryDequeue(out StringSlot[] before))
        {
            foreach (StringReport[] reports in Situations)
            {
                reports.CopyTo(bus.Reports, 0);
                TryEachRequest(before);
            }

            // Each of its times may grow older by itself, which covers more than real time could.
            for (int i = 0; i < Strings; i++)
            {
                Reach([.. before[..i], before[i] with { Since = Older(before[i].Since) }, .. before[(i + 1)..]]);
                Reach([
                    .. before[..i],
                    before[i] with
                    {
                        ClosedUntil = before[i] is { Phase: < StringPhase.Closing, ClosedUntil: { } at }
                            ? Older(at)
                            : before[i].ClosedUntil,
                    },
                    .. before[(i + 1)..],
                ]);
            }
        }

        Repository.Report($"The exhaustive check of joining saw {reached.Count:N0} states and {steps:N0} steps.");
        Assert.Contains(reached, slots =>
            slots is ({ Phase: StringPhase.Connected }, { Phase: StringPhase.Connected }, { Phase: StringPhase.Connected }));

        void TryEachRequest(StringSlot[] before)
        {
            foreach ((int Index, bool Connect)? request in Requests)
            {
                before.CopyTo(bus.Slots.AsSpan());
                if (request is (int index, bool connect))
                {
                    bus.Request(index, connect, Now);
                }

                bus.Step(Now);
                steps++;
                Check(bus, before, asked: request is (int asked, true) ? asked : null);
                Reach(bus.Slots);
            }
        }

        void Reach(StringSlot[] slots)
        {
            // Most steps end where the last one did, and comparing is cheaper than looking up.
            if (slots[0] == lastReached[0] && slots[1] == lastReached[1] && slots[2] == lastReached[2])
            {
                return;
            }

            slots.CopyTo(lastReached.AsSpan());
            if (reached.Add((Plain(slots[0]), Plain(slots[1]), Plain(slots[2]))))
            {
                unvisited.Enqueue([.. slots.Select(Plain)]);
            }
        }
    }

    [Fact]
    public void Main_is_never_live_without_a_string_or_below_a_minimum_that_was_reached()
    {
        foreach ((int minimum, int history) in Enumerable
                .Range(1, Strings)
                .SelectMany(minimum => Enumerable.Range(0, 9 * 9 * 9 * 9 * 9).Select(history => (minimum, history))))
        {
            Redundancy redundancy = default;
            bool wasReached = false;
            for (int rest = history; rest > 0; rest /= 9)
            {
                int connected = rest % 9 % 4;
                bool isLive = rest % 9 >= 4;
                if (rest % 9 == 8)
                {
                    redundancy.Reset();
                    continue;
                }

                bool opens = redundancy.Step(connected, minimum, isLive);
                Assert.True(!isLive || opens || (connected > 0 && (connected >= minimum || !wasReached)));
                Assert.True(!opens || connected < minimum);
                wasReached = connected >= minimum || (wasReached && isLive);
            }
        }
    }

    private static StringSlot Plain(StringSlot slot) => slot.Phase == StringPhase.Disconnected ? slot with { Since = Now } : slot;

    private static TimeSpan Older(TimeSpan at) => Now - Ages[Math.Min(Array.IndexOf(Ages, Now - at) + 1, Ages.Length - 1)];

    private static void Check(LocalBus bus, StringSlot[] before, int? asked)
    {
        for (int i = 0; i < Strings; i++)
        {
            StringSlot was = before[i];
            StringSlot slot = bus.Slots[i];
            StringReport report = bus.Reports[i];
            Assert.True(
                slot.Phase == StringPhase.Disconnected
                    || (report.Blocker == StringRefusal.None && (was.Phase != StringPhase.Disconnected || asked == i)));
            Assert.True(
                slot.Phase is StringPhase.Disconnected or StringPhase.Connected || Now - slot.Since < LocalBus.MaxRequest);
            Assert.True(slot.Phase != StringPhase.Connected || (report.IsConnected && was.Phase >= StringPhase.Closing));
            for (int other = 0; other < Strings && slot.Phase == StringPhase.Closing; other++)
            {
                bool mayBeOnBus =
                    bus.Slots[other].Phase >= StringPhase.Closing
                    || bus.Reports[other].IsClosed
                    || (bus.Reports[other].Voltage is null && before[other].ClosedUntil == Now);
                Assert.True(
                    other == i
                        || !mayBeOnBus
                        || (
                            bus.Slots[other].Phase != StringPhase.Closing
                            && (
                                bus.Reports[other].Voltage == report.Voltage
                                || (
                                    bus.Reports[other].Voltage is null
                                    && Array.Exists(bus.Slots, each => each.Phase == StringPhase.Connected)))));
                Assert.True(
                    was.Phase == StringPhase.Closing
                        || (other != i && bus.Slots[other].Phase != StringPhase.Connected)
                        || bus.Reports[other].HeardAt >= was.Since + LocalBus.Settling);
            }
        }
    }
}
