using System.Text;
using System.Text.Json.Nodes;

namespace Bci.Testing;

/// <summary>Real traffic of rack batteries that owners have published, with the values that it holds.</summary>
internal static class Captures
{
    /// <summary>Such as "pace/p16s100a.txt".</summary>
    public static string PathOf(string name) => Repository.Corpus($"captures/{name}");

    public static JsonObject ExpectedIn(string folder) =>
        JsonNode.Parse(File.ReadAllText(PathOf($"{folder}/expected.json"))).AsObject();

    public static JsonArray PacksOf(string name) =>
        ExpectedIn(Path.GetDirectoryName(name))[Path.GetFileName(name)]["packs"].AsArray();

    /// <summary>Each reply of a serial capture, with the request before it if there is one.</summary>
    public static IEnumerable<(byte[] Request, byte[] Reply)> Exchanges(string name)
    {
        byte[] request = [];
        foreach (string line in File.ReadLines(PathOf(name)))
        {
            string message = line[1..].Trim();
            byte[] bytes = message[0] == '~' ? Encoding.ASCII.GetBytes($"{message}\r") : Convert.FromHexString(message);
            if (line[0] == '<')
            {
                yield return (request, bytes);
            }

            request = line[0] == '>' ? bytes : [];
        }
    }
}
