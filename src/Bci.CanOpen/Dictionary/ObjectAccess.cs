namespace Bci.CanOpen;

/// <summary>What the network may do with an object.</summary>
public enum ObjectAccess
{
    /// <summary>ro: it can be read, and may change.</summary>
    ReadOnly,
    /// <summary>wo: it can only be written.</summary>
    WriteOnly,
    /// <summary>rw.</summary>
    ReadWrite,
    /// <summary>rwr: read and write, and sent in PDOs.</summary>
    ReadWriteInput,
    /// <summary>rww: read and write, and received in PDOs.</summary>
    ReadWriteOutput,
    /// <summary>const: it can be read, and never changes.</summary>
    Constant,
}
