namespace Bci.Gateway.Wires;

/// <summary>What the controller is run for.</summary>
internal enum Role
{
    Control,

    /// <summary>It sends nothing, and reads what others ask for at their own pace.</summary>
    Listen,

    /// <summary>It sends only questions.</summary>
    Ask,

    /// <summary>It goes through a controller's own flight recording.</summary>
    Review,
}
