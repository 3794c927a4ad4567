using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.Serial;

/// <summary>Finds a pack whose own values cannot be true. Some boards report that with no flag at all.</summary>
/// <param name="isPatient">Whether it takes a second reading. A log may hold no more than one.</param>
internal sealed class SanityCheck(bool isPatient)
{
    /// <summary>These come after the profile's own registers.</summary>
    public static readonly FlagRegister Flags = new(
    [
        new Flag("its voltage reads 0 V", FlagEffects.Open),
        new Flag("it has no cells", FlagEffects.Open),
        new Flag("its cells do not add up to its voltage", FlagEffects.Open),
    ])
    {
        HasBitNumbers = false,
    };

    private const uint NoVoltage = 1 << 0;
    private const uint NoCells = 1 << 1;
    private const uint WrongSum = 1 << 2;
    private const double MinVolts = 1;

    /// <summary>The two may be read a moment apart, under different loads.</summary>
    private const double SumTolerance = 0.1;

    private double? _volts;
    private double? _sumVolts;
    private uint _suspected;

    public uint Raised { get; private set; }

    public bool IsInDoubt => _suspected != 0;

    public void TakeVoltage(double volts)
    {
        _volts = volts;
        Judge(NoVoltage, volts < MinVolts);
        CompareIfBothAreNew();
    }

    public void TakeCells(int count, double sumVolts)
    {
        _sumVolts = sumVolts;
        Judge(NoCells, count == 0);
        CompareIfBothAreNew();
    }

    private void CompareIfBothAreNew()
    {
        if ((_volts, _sumVolts) is ({ } volts, { } sumVolts))
        {
            bool isExplained = (_suspected & (NoVoltage | NoCells)) != 0;
            Judge(WrongSum, !isExplained && Math.Abs(sumVolts - volts) > SumTolerance * volts);
            _volts = null;
            _sumVolts = null;
        }
    }

    private void Judge(uint flag, bool isWrong)
    {
        bool isSure = isWrong && (!isPatient || (_suspected & flag) != 0);
        Raised = isSure ? Raised | flag : Raised & ~flag;
        _suspected = isWrong ? _suspected | flag : _suspected & ~flag;
    }
}
