using System.Text.Json;

namespace Bci.Core.Text;

/// <summary>The names that users see are the enum members' own, in snake case.</summary>
internal static class Names
{
    public static string SnakeCase<T>(T value)
        where T : struct, Enum => Declared<T>.Names.GetValueOrDefault(value) ?? Convert(value);

    public static T? Parse<T>(string? name)
        where T : struct, Enum
    {
        foreach (T value in Enum.GetValues<T>())
        {
            if (SnakeCase(value).Equals(name?.Trim(), StringComparison.OrdinalIgnoreCase))
            {
                return value;
            }
        }

        return null;
    }

    /// <summary>The known name that takes the fewest edits to reach.</summary>
    public static string Nearest(string name, IEnumerable<string> known)
    {
        string wanted = name[..Math.Min(name.Length, 100)].ToLowerInvariant();

        // The right key in the wrong table is a near miss too.
        return known.MinBy(candidate => Distance(wanted, candidate) / (LastPart(candidate) == LastPart(wanted) ? 8.0 : 1)) ?? "";

        static string LastPart(string key) => key[(key.LastIndexOf('.') + 1)..];
    }

    public static string[] All<T>()
        where T : struct, Enum => [.. Enum.GetValues<T>().Select(SnakeCase)];

    private static string Convert<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    private static int Distance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        for (int i = 1; i <= a.Length; i++)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                int byInsertion = Math.Min(row[j], row[j - 1]) + 1;
                int bySubstitution = diagonal + (a[i - 1] == b[j - 1] ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(byInsertion, bySubstitution);
            }
        }

        return row[b.Length];
    }

    /// <summary>Each status names a dozen of them.</summary>
    private static class Declared<T>
        where T : struct, Enum
    {
        public static readonly Dictionary<T, string> Names = Enum.GetValues<T>().Distinct().ToDictionary(each => each, Convert);
    }
}
