namespace Bci.Simulation.Plant;

/// <summary>A contactor that takes a moment to follow its coil, and can fail either way.</summary>
internal sealed class Contactor
{
    private static readonly TimeSpan TravelTime = TimeSpan.FromMilliseconds(20);

    private TimeSpan _arrivesAt;
    private bool _isClosed;

    public bool IsEnergised { get; private set; }

    /// <summary>It does not open once it has closed. One that is on its way there counts as closed.</summary>
    public bool Welds
    {
        get;
        set
        {
            field = value;
            _isClosed |= value && IsEnergised && !IsStuckOpen;
        }
    }

    public bool IsStuckOpen { get; set; }

    public void Drive(bool energised, TimeSpan now)
    {
        if (energised != IsEnergised)
        {
            IsClosed(now);
            IsEnergised = energised;
            _arrivesAt = now + TravelTime;
        }
    }

    public bool IsClosed(TimeSpan now)
    {
        bool followed = now >= _arrivesAt ? IsEnergised : _isClosed;
        _isClosed = (_isClosed && Welds) || (!IsStuckOpen && followed);
        return _isClosed;
    }
}
