using Bci.CanOpen;
using Bci.CanOpen.Text;
using Bci.Gateway.Service;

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

    /// <summary>Where a link such as /dev/serial/by-id/… leads. The path itself, if it is no link or leads nowhere.</summary>
    public static string FinalTarget(string path)
    {
        try
        {
            return File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path;
        }
        catch (Exception failure) when (Explain(failure, path) is not null)
        {
            return path;
        }
    }

    /// <summary>Keeps an output from destroying an input, by whatever name, or a file that the user has written.</summary>
    /// <param name="option">The one that names the output.</param>
    /// <param name="path">The output.</param>
    /// <param name="example">A name that would do.</param>
    /// <param name="inputs">The files that the command reads.</param>
    /// <exception cref="UsageException">It would.</exception>
    public static void RefuseToOverwrite(string option, string path, string example, IEnumerable<string?> inputs)
    {
        if (!File.Exists(path))
        {
            return;
        }

        string target = File.ResolveLinkTarget(path, returnFinalTarget: true)?.Name ?? path;
        bool isUsersText = ((string[])[path, target]).Any(name => name.EndsWith(".toml", StringComparison.OrdinalIgnoreCase));
        if (isUsersText || inputs.Where(File.Exists).Any(input => IsSameFile(input!, path)))
        {
            throw new UsageException($"{option} would overwrite {path}. Name another file, such as {example}.");
        }
    }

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

    private static bool IsSameFile(string first, string second) =>
        FileIdentity.Of(first) is { } identity
            ? identity == FileIdentity.Of(second)
            : Path.GetFullPath(first) == Path.GetFullPath(second);
}
