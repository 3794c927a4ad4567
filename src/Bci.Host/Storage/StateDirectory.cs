namespace Bci.Host;

internal static class StateDirectory
{
    private const int WouldBlock = 11;

    /// <summary>Keeps other daemons out for as long as the result lives. Null where nothing can be written, which storage then reports.</summary>
    /// <exception cref="IOException">Another daemon has it.</exception>
    public static IDisposable? Lock(string path)
    {
        try
        {
            Directory.CreateDirectory(path);
            return File.Open(Path.Combine(path, "lock"), FileMode.OpenOrCreate, FileAccess.Read, FileShare.None);
        }
        catch (IOException taken) when (taken.HResult == WouldBlock)
        {
            throw new IOException($"Another bci is running on {path}. Stop it first, or set another state_dir.");
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
