using Bci.CanOpen;
using Bci.CanOpen.Text;

namespace Bci.Host.Platform;

internal static class UserFiles
{
    public static byte[] ReadBytes(string path, int maxBytes)
    {
        try
        {
            return TextFile.ReadBytes(path, maxBytes);
        }
        catch (Exception failure) when (Explain(failure, path) is { } problem)
        {
            throw new IOException(problem);
        }
    }

    /// <summary>A relative path counts from the folder.</summary>
    /// <exception cref="FormatException">It is written for a shell or for Windows, and would name a strange folder.</exception>
    public static string FullPath(string path, string folder) =>
        path switch
        {
            ['~' or '$' or '%', ..] =>
                throw new FormatException($"'{path}' is not expanded as in a shell. Write the whole path, from /."),
            [_, ':', '\\' or '/', ..] => throw new FormatException($"'{path}' is a path of Windows. Write one from /."),
            _ => Path.GetFullPath(path, folder),
        };

    /// <summary>Whether writing to the path would destroy a file that the user has written, or one of the inputs.</summary>
    public static bool IsSource(string path, IEnumerable<string?> inputs) =>
        File.Exists(path)
        && (path.EndsWith(".toml", StringComparison.OrdinalIgnoreCase)
            || inputs.Where(File.Exists).Any(input => Path.GetFullPath(input!) == Path.GetFullPath(path)));

    /// <summary>Why a file that a user named could not be used. Null for any other failure.</summary>
    public static string? Explain(Exception failure, string path) =>
        failure switch
        {
            FileNotFoundException or DirectoryNotFoundException => $"{path}: there is no such file.",
            UnauthorizedAccessException => Directory.Exists(path)
                ? $"{path}: this is a folder. Name a file."
                : $"{path}: permission is denied.",
            ArgumentException when path.Length == 0 => "The name of the file is empty.",
            IOException or InvalidDataException or EdsFormatException => $"{path}: {failure.Message}",
            _ => null,
        };
}
