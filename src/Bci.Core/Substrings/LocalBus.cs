using Bci.Core.Quantities;

namespace Bci.Core.Substrings;

/// <param name="Phase">Where the string is in the procedure.</param>
/// <param name="Since">When that began.</param>
/// <param name="ClosedUntil">When it was last told to be closed, or seen to be. Null once it is known to be open.</param>
/// <param name="IsWelded">It was last heard closed in spite of an alarm, so falling silent does not open it.</param>
internal record struct StringSlot(StringPhase Phase, TimeSpan Since, TimeSpan? ClosedUntil, bool IsWelded = false)
{
    /// <summary>Its voltage while it was last closed, until it is heard to be open. A string that freezes stays closed.</summary>
    public Voltage? ClosedAtVoltage { get; set; }

    /// <summary>An earlier process left it closed, and it has not been heard since.</summary>
    public bool WasLeftClosed { get; set; }
}

/// <summary>
/// Decides which strings are on the local DC bus. They join one at a time, on request only, and never across too much
/// voltage.
/// </summary>
internal sealed class LocalBus(int strings, TimeSpan start)
{
    /// <summary>A string opens by itself this long after its controller's last order to stay.</summary>
    public static readonly TimeSpan StringTimeout = TimeSpan.FromSeconds(2.9);

    /// <summary>After this, each battery has been measured anew, and a close command that was under way has run out.</summary>
    public static readonly TimeSpan Settling = TimeSpan.FromSeconds(1.2);

    public static readonly TimeSpan MaxClosing = TimeSpan.FromSeconds(3);
    public static readonly TimeSpan MaxRequest = TimeSpan.FromMinutes(3);

    // An earlier process may have left strings closed.
    public StringSlot[] Slots { get; } = [.. Enumerable.Repeat(new StringSlot(StringPhase.Disconnected, start, start), strings)];

    public StringReport[] Reports { get; } = new StringReport[strings];

    public Voltage SafeDifference { get; set; }

    /// <summary>What a connected string has last told. One that is frozen while closed has followed the bus there.</summary>
    public Voltage? LastVoltage { get; set; }

    public bool IsAnyConnected => Array.Exists(Slots, static slot => slot.Phase == StringPhase.Connected);

    public StringRefusal WhyNotConnect(int index)
    {
        if (Reports[index].Blocker != StringRefusal.None || Slots[index].Phase == StringPhase.Connected)
        {
            return Reports[index].Blocker;
        }

        bool isAnyConnected = IsAnyConnected;
        StringRefusal refusal = StringRefusal.None;
        for (int other = 0; other < strings; other++)
        {
            StringRefusal byOther = other == index ? StringRefusal.None : WhyNotBeside(index, other, isAnyConnected);
            if (byOther is StringRefusal.VoltageDifference or StringRefusal.Alarm)
            {
                return byOther;
            }

            refusal = byOther == StringRefusal.None ? refusal : byOther;
        }

        return refusal;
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
            bool isJoining = phase is StringPhase.Requested or StringPhase.Closing;
            bool isRefused = isJoining && WhyNotConnect(i) != StringRefusal.None;
            if (isRefused || (phase == StringPhase.Closing && IsAnotherMoving(i)))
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

    /// <summary>A string that is still heard to be welded says so again.</summary>
    public void ForgetWeld(int index) => Slots[index].IsWelded = false;

    /// <summary>A person vouches that a string which cannot be heard is open.</summary>
    public void Vouch(int index)
    {
        ForgetWeld(index);
        Slots[index].ClosedAtVoltage = null;
        Slots[index].WasLeftClosed = false;
    }

    private void Follow(int index, TimeSpan now)
    {
        StringReport report = Reports[index];
        StringSlot slot = Slots[index];
        TrackClosure(index, now);
        StringPhase phase = slot.Phase switch
        {
            _ when report.Blocker != StringRefusal.None => StringPhase.Disconnected,
            StringPhase.Requested when now >= slot.Since + MaxRequest => StringPhase.Disconnected,
            StringPhase.Closing when report.IsConnected && report.HeardAt > slot.Since => StringPhase.Connected,
            StringPhase.Closing when now >= slot.Since + MaxClosing => StringPhase.Disconnected,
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
            if (other.Phase == StringPhase.Connected && other.Since > lastChange)
            {
                lastChange = other.Since;
            }
        }

        return OldestHeard(index) >= lastChange + Settling;
    }

    /// <summary>Of this string and the connected ones.</summary>
    private TimeSpan OldestHeard(int index)
    {
        TimeSpan oldest = Reports[index].HeardAt;
        for (int other = 0; other < strings; other++)
        {
            if (Slots[other].Phase == StringPhase.Connected && Reports[other].HeardAt < oldest)
            {
                oldest = Reports[other].HeardAt;
            }
        }

        return oldest;
    }

    private void Enter(int index, StringPhase phase, TimeSpan now)
    {
        if (Slots[index].Phase != phase)
        {
            Slots[index] = Slots[index] with { Phase = phase, Since = now };
        }
    }

    private void TrackClosure(int index, TimeSpan now)
    {
        StringReport report = Reports[index];
        ref StringSlot slot = ref Slots[index];
        if (report.IsHeard)
        {
            slot.IsWelded = report is { IsClosed: true, IsConnected: false, Blocker: StringRefusal.Alarm };
            slot.WasLeftClosed &= report is { IsClosed: true, Voltage: null };
        }

        if (report.IsClosed || slot.Phase == StringPhase.Closing)
        {
            slot.ClosedAtVoltage = report.Voltage ?? slot.ClosedAtVoltage;
        }
        else if (report.HeardAt >= slot.Since && slot.ClosedAtVoltage is not null)
        {
            // However long it was silent, it may have opened only just now.
            slot.ClosedAtVoltage = null;
            slot.ClosedUntil = now;
        }

        // A string that stays behind tells the old voltage for up to 3 s if a battery of its own has fallen silent.
        bool wasHeardOpen = report.HeardAt >= slot.ClosedUntil + Settling && !IsAnyConnected;
        bool hasTimedOut = now >= slot.ClosedUntil + StringTimeout + Settling;
        if (slot.Phase >= StringPhase.Closing || report.IsClosed || slot.IsWelded)
        {
            slot.ClosedUntil = now;
        }
        else if (wasHeardOpen || hasTimedOut)
        {
            slot.ClosedUntil = null;
        }
    }

    private StringRefusal WhyNotBeside(int index, int other, bool isAnyConnected)
    {
        // A string that cannot be heard may still hold the bus. A connected one tells its voltage, or else the last one counts.
        Voltage? closedAt = Reports[other].Voltage is null && !isAnyConnected ? Slots[other].ClosedAtVoltage : null;
        bool mayBeOnBus = Slots[other] is { ClosedUntil: not null } or { WasLeftClosed: true };
        if (!mayBeOnBus && closedAt is null)
        {
            return StringRefusal.None;
        }

        if (IsTooFar(index, closedAt ?? Reports[other].Voltage) || (closedAt is not null && IsTooFar(index, LastVoltage)))
        {
            return StringRefusal.VoltageDifference;
        }

        if (Slots[other].IsWelded || Reports[index].IsEmpty || Reports[other].IsEmpty)
        {
            return StringRefusal.Alarm;
        }

        bool isUnknown = mayBeOnBus && Reports[other].Voltage is null && !isAnyConnected;
        return isUnknown ? StringRefusal.NoCommunication : StringRefusal.None;
    }

    private bool IsTooFar(int index, Voltage? from) =>
        from - Reports[index].Voltage is { } difference && Math.Abs(difference.Microvolts) > SafeDifference.Microvolts;
}
