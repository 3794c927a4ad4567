namespace Bci.Gateway.Protocols;

/// <summary>A kind of serial message that may hold passwords.</summary>
/// <param name="Header">Its first four bytes, the first one highest.</param>
/// <param name="Bytes">Its whole length.</param>
internal sealed record SecretRecord(uint Header, int Bytes);
