using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.Core.Banks;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>Switches a battery's own heater through the object that its profile names.</summary>
internal sealed class HeaterSwitch(Battery battery, DriverContext context) : SdoScript(battery.Address, Priority.Protective)
{
    // In case the battery forgets, or turns its heater off by itself after a while.
    private static readonly TimeSpan RepeatInterval = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(1);

    // Or else its refusal of "on", and its consent to "off", would make all the others chatter.
    private static readonly TimeSpan RefusalLasts = TimeSpan.FromMinutes(10);

    private bool _isWanted;
    private bool _isSent;

    /// <summary>Whether the battery has yet to answer to the latest change.</summary>
    public bool IsPending { get; private set; }

    public void Restart(TimeSpan now)
    {
        Stop(now);
        Timeout = Deadline.Latest(Timeout, context.AnswerTimeout);
        Run(context.Profile.Heater is { } heater ? Operate(heater) : null, now);
    }

    public void Stop(TimeSpan now)
    {
        battery.HasHeater = context.Profile.Heater is null ? false : null;
        IsPending = false;
        Run(null, now);
    }

    public void Want(bool isOn, TimeSpan now)
    {
        if (isOn != _isWanted && battery.HasHeater == true)
        {
            DueAt = now;
            IsPending = true;
        }

        _isWanted = isOn;
    }

    protected override ulong ValueToWrite(in Transfer transfer)
    {
        _isSent = _isWanted;
        return _isSent ? context.Profile.Heater!.OnValue : context.Profile.Heater!.OffValue;
    }

    private IEnumerable<Transfer> Operate(HeaterObject heater)
    {
        // Another vendor's battery may keep something quite different at that index.
        yield return Read(0x1018, 1);
        while (!WasAnswered)
        {
            yield return Read(0x1018, 1, notBefore: Now + RetryAfter);
        }

        bool isOurs = Succeeded && context.Profile.IsOfVendor((uint)Value);
        TimeSpan refusesUntil = Now;
        TimeSpan next = Now;
        while (isOurs)
        {
            yield return Write(heater.Address.Index, heater.Address.Sub, 0, heater.SizeBytes) with
            {
                NotBefore = next,
            };
            IsPending &= _isSent != _isWanted;
            if (WasAnswered && !Succeeded)
            {
                refusesUntil = Now + RefusalLasts;
            }

            if (WasAnswered)
            {
                battery.HasHeater = Now >= refusesUntil;
            }

            isOurs = !Result.IsAbsence;
            TimeSpan interval = Succeeded ? RepeatInterval : RetryAfter;
            next = _isSent == _isWanted ? Now + interval : Now;
        }

        battery.HasHeater = false;
        IsPending = false;
    }
}
