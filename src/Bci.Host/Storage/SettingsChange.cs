using Bci.CanOpen;
using Bci.Core.Configuration;

namespace Bci.Host.Storage;

/// <summary>What is to change together, whole or not at all. Null takes a stored value away.</summary>
internal sealed record SettingsChange(IReadOnlyDictionary<Setting, double?> Values)
{
    public IReadOnlyDictionary<string, string?> Names { get; init; } = new Dictionary<string, string?>();

    /// <summary>From a back-up: these take the place of the last scan.</summary>
    public IReadOnlyList<int>? Batteries { get; init; }
}

/// <param name="Code">None when the change has been stored and applied.</param>
/// <param name="Message">Why not.</param>
internal sealed record SettingsOutcome(SdoAbortCode Code, string Message = "");
