namespace Bci.Core;

internal enum StringPhase
{
    Disconnected,

    /// <summary>Waiting for its turn, and for voltages that were measured since.</summary>
    Requested,
    Closing,
    Connected,
}

/// <summary>The numbers are those of object 0x3302.</summary>
internal enum StringRefusal
{
    None = 0,
    Alarm = 1,
    VoltageDifference = 2,
    NoCommunication = 3,
}

/// <summary>A string as its controller last heard it.</summary>
/// <param name="Voltage">Null when it is not heard, or cannot measure.</param>
/// <param name="Trouble">What keeps it off the bus, whatever its voltage.</param>
/// <param name="IsClosed">Connected, on the way there, or welded.</param>
/// <param name="IsConnected">It carries current.</param>
/// <param name="HeardAt">When it said so. The lowest value when it is not heard.</param>
internal readonly record struct StringReport(Voltage? Voltage, StringRefusal Trouble, bool IsClosed, bool IsConnected, TimeSpan HeardAt);

/// <param name="Phase">Where the string is in the procedure.</param>
/// <param name="Since">When that began.</param>
/// <param name="ClosedUntil">When it was last told to be closed, or seen to be. Null once it is known to be open.</param>
/// <param name="IsWelded">It was last heard closed in spite of an alarm, so falling silent does not open it.</param>
internal record struct StringSlot(StringPhase Phase, TimeSpan Since, TimeSpan? ClosedUntil, bool IsWelded = false);

/// <summary>Decides which strings are on the local DC bus. They join one at a time, on request only, and never across too much voltage.</summary>
internal sealed class LocalBus(int strings, TimeSpan start)
{
    /// <summary>A string opens by itself this long after its controller's last order to stay.</summary>
    public static readonly TimeSpan StringPatience = TimeSpan.FromSeconds(2.9);

    /// <summary>After this, each battery has been measured anew, and a close command that was under way has run out.</summary>
    public static readonly TimeSpan Settling = TimeSpan.FromSeconds(1.2);

    public static readonly TimeSpan LongestClosing = TimeSpan.FromSeconds(3);
    public static readonly TimeSpan LongestRequest = TimeSpan.FromMinutes(3);

    // An earlier process may have left strings closed.
    public StringSlot[] Slots { get; } = [.. Enumerable.Repeat(new StringSlot(StringPhase.Disconnected, start, start), strings)];

    public StringReport[] Reports { get; } = new StringReport[strings];

    public Voltage SafeDifference { get; set; }

    public StringRefusal WhyNotConnect(int index)
    {
        if (Reports[index].Trouble != StringRefusal.None || Slots[index].Phase == StringPhase.Connected)
        {
            return Reports[index].Trouble;
        }

        (bool hasUnknown, bool hasKnown) = (false, false);
        for (int other = 0; other < strings; other++)
        {
            if (other != index && Slots[other].ClosedUntil is not null)
            {
                if (Reports[other].Voltage - Reports[index].Voltage is { } difference && Math.Abs(difference.Microvolts) > SafeDifference.Microvolts)
                {
                    return StringRefusal.VoltageDifference;
                }

                if (Slots[other].IsWelded)
                {
                    return StringRefusal.Alarm;
                }

                hasUnknown |= Reports[other].Voltage is null;
                hasKnown |= Slots[other].Phase == StringPhase.Connected;
            }
        }

        // A string that cannot be heard may still hold the bus, at a voltage that only a connected one could tell.
        return hasUnknown && !hasKnown ? StringRefusal.NoCommunication : StringRefusal.None;
    }

    public StringRefusal Request(int index, bool connect, TimeSpan now)
    {
        StringRefusal refusal = connect ? WhyNotConnect(index) : StringRefusal.None;
        if (refusal == StringRefusal.None && (!connect || Slots[index].Phase == StringPhase.Disconnected))
        {
            Enter(index, connect ? StringPhase.Requested : StringPhase.Disconnected, now);
        }

        return refusal;
    }

    /// <summary>A person vouches for the strings that cannot be heard.</summary>
    public void ForgetWelds()
    {
        foreach (ref StringSlot slot in Slots.AsSpan())
        {
            slot.IsWelded = false;
        }
    }

    public void Step(TimeSpan now)
    {
        // Who has left, and who may be on the bus, is settled for all before anyone may join.
        for (int i = 0; i < strings; i++)
        {
            Follow(i, now);
        }

        for (int i = 0; i < strings; i++)
        {
            StringPhase phase = Slots[i].Phase;
            if ((phase is StringPhase.Requested or StringPhase.Closing && WhyNotConnect(i) != StringRefusal.None) || (phase == StringPhase.Closing && IsAnotherMoving(i)))
            {
                Enter(i, StringPhase.Disconnected, now);
            }
            else if (phase == StringPhase.Requested && !IsAnotherMoving(i) && IsFreshFor(i))
            {
                Enter(i, StringPhase.Closing, now);
                Slots[i].ClosedUntil = now;
            }
        }
    }

    private void Follow(int index, TimeSpan now)
    {
        (StringReport report, StringSlot slot) = (Reports[index], Slots[index]);
        bool isKnownOpen = slot.ClosedUntil is { } at && (OldestHeard(index) >= at + Settling || now >= at + StringPatience + Settling);
        bool isWelded = Slots[index].IsWelded = report.HeardAt == TimeSpan.MinValue ? slot.IsWelded : report is { IsClosed: true, IsConnected: false, Trouble: StringRefusal.Alarm };
        Slots[index].ClosedUntil = slot.Phase >= StringPhase.Closing || report.IsClosed || isWelded ? now : isKnownOpen ? null : slot.ClosedUntil;
        StringPhase phase = slot.Phase switch
        {
            _ when report.Trouble != StringRefusal.None => StringPhase.Disconnected,
            StringPhase.Requested when now >= slot.Since + LongestRequest => StringPhase.Disconnected,
            StringPhase.Closing when report.IsConnected && report.HeardAt > slot.Since => StringPhase.Connected,
            StringPhase.Closing when now >= slot.Since + LongestClosing => StringPhase.Disconnected,
            StringPhase.Connected when !report.IsConnected => StringPhase.Disconnected,
            _ => slot.Phase,
        };
        Enter(index, phase, now);
    }

    /// <summary>A string that joins or leaves moves the voltage of the bus.</summary>
    private bool IsAnotherMoving(int index)
    {
        bool isMoving = false;
        for (int other = 0; other < strings; other++)
        {
            isMoving |= other != index && Slots[other] is { Phase: not StringPhase.Connected, ClosedUntil: not null };
        }

        return isMoving;
    }

    /// <summary>Every voltage that counts was measured after the request, and after the last string joined.</summary>
    private bool IsFreshFor(int index)
    {
        TimeSpan lastChange = Slots[index].Since;
        foreach (StringSlot other in Slots)
        {
            lastChange = other.Phase == StringPhase.Connected && other.Since > lastChange ? other.Since : lastChange;
        }

        return OldestHeard(index) >= lastChange + Settling;
    }

    /// <summary>Of this string and the connected ones.</summary>
    private TimeSpan OldestHeard(int index)
    {
        TimeSpan oldest = Reports[index].HeardAt;
        for (int other = 0; other < strings; other++)
        {
            oldest = Slots[other].Phase == StringPhase.Connected && Reports[other].HeardAt < oldest ? Reports[other].HeardAt : oldest;
        }

        return oldest;
    }

    private void Enter(int index, StringPhase phase, TimeSpan now) => Slots[index] = Slots[index].Phase == phase ? Slots[index] : Slots[index] with { Phase = phase, Since = now };
}
