namespace Bci.CanOpen;

/// <summary>Object 0x1018, which is also a device's address for LSS.</summary>
/// <param name="VendorId">Sub-index 1.</param>
/// <param name="ProductCode">Sub-index 2.</param>
/// <param name="Revision">Sub-index 3.</param>
/// <param name="SerialNumber">Sub-index 4.</param>
public readonly record struct Identity(uint VendorId, uint ProductCode, uint Revision, uint SerialNumber)
{
    internal const int Parts = 4;

    internal uint this[int part] => part switch { 0 => VendorId, 1 => ProductCode, 2 => Revision, _ => SerialNumber };
}
