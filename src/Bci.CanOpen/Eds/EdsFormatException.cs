namespace Bci.CanOpen;

/// <summary>A file cannot be understood as an EDS or DCF. The message says why.</summary>
public sealed class EdsFormatException : FormatException
{
    internal EdsFormatException(string message)
        : base(message)
    {
    }
}
