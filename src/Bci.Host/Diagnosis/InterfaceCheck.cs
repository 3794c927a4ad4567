using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Bci.Host;

/// <summary>Judges a SocketCAN interface by what iproute2 says of it.</summary>
internal static class InterfaceCheck
{
    private const string Wiring = "Check that CAN-H and CAN-L are not swapped, that each end has 120 Ω, and that all nodes have the same bit rate. On an MCP2515 hat, check oscillator= in config.txt.";

    /// <summary>A longer queue sends old limits late, when a bus that took nothing comes back.</summary>
    private const int LongestSensibleQueue = 32;

    public static async Task<IEnumerable<Finding>> RunAsync(string key, string name, int? usualBitsPerSecond)
    {
        try
        {
            using Process ip = Process.Start(new ProcessStartInfo("ip", ["-details", "-json", "link", "show"]) { RedirectStandardOutput = true })!;
            return Judge(key, name, usualBitsPerSecond, JsonNode.Parse(await ip.StandardOutput.ReadToEndAsync())!.AsArray());
        }
        catch (Exception failure) when (failure is Win32Exception or System.Text.Json.JsonException)
        {
            return [Finding.Warning(key, $"The bit rate and the error state of {name} cannot be read.", "Install iproute2.")];
        }
    }

    public static IEnumerable<Finding> Judge(string key, string name, int? usualBitsPerSecond, JsonArray links)
    {
        JsonNode[] canLinks = [.. links.OfType<JsonNode>().Where(link => (string?)link["link_type"] == "can")];
        if (Array.Find(canLinks, link => (string?)link["ifname"] == name) is not { } link)
        {
            return [Finding.Problem(key, $"There is no CAN interface {name}.", canLinks is []
                ? "Plug the adapter in, or enable the hat's overlay in /boot/firmware/config.txt and reboot. 'dmesg' says whether its driver found it."
                : $"Set {key} to one of {string.Join(", ", canLinks.Select(other => other["ifname"]))}.")];
        }

        // Some USB adapters refuse restart-ms, and must come up all the same.
        string setUp = $"With the bank off: sudo ip link set {name} down; sudo ip link set {name} type can restart-ms 100; "
            + $"sudo ip link set {name} up type can bitrate {usualBitsPerSecond ?? SlcanAddress.DefaultBitsPerSecond}";
        JsonNode? controller = (string?)link["linkinfo"]?["info_kind"] == "can" ? link["linkinfo"]?["info_data"] : null;
        return !link["flags"]!.AsArray().Any(flag => (string?)flag == "UP") ? [Finding.Problem(key, $"{name} is down.", controller is null ? $"sudo ip link set {name} up" : setUp)]
            : controller is null ? [Finding.Ok(key, $"{name} is up. It is virtual, or its driver tells no bit rate.")]
            : JudgeController(key, name, usualBitsPerSecond, controller, setUp).Concat((int?)link["txqlen"] is > LongestSensibleQueue and var length
                ? [Finding.Warning(key, $"{name} queues {length} frames, so old ones can go out late.", $"sudo ip link set {name} txqueuelen 10")]
                : []);
    }

    private static IEnumerable<Finding> JudgeController(string key, string name, int? usualBitsPerSecond, JsonNode controller, string setUp)
    {
        int? rate = (int?)(controller["bittiming"]?["bitrate"] ?? controller["bittiming_bitrate"]);

        // A crystal seldom divides exactly.
        yield return rate is null or 0 || usualBitsPerSecond is not { } usual || Math.Abs(rate.Value - usual) <= usual / 100
            ? Finding.Ok(key, $"{name} is up{(rate > 0 ? $" at {rate / 1000.0:0.#} kbit/s" : "")}.")
            : key == "master.bus"
                ? Finding.Problem(key, $"{name} runs at {rate} bit/s, and the batteries at {usual}.", $"{setUp} (or, if the batteries were changed to that rate, set master.bitrate)")
                : Finding.Warning(key, $"{name} runs at {rate} bit/s, and this module usually at {usual}.", setUp);

        string counters = controller["berr_counter"] is { } errors ? $", with error counters of {errors["tx"]} sending and {errors["rx"]} receiving" : "";
        yield return (string?)controller["state"] switch
        {
            "ERROR-ACTIVE" or null => Finding.Ok(key, $"{name} is not in an error state{counters}."),
            "ERROR-WARNING" => Finding.Warning(key, $"{name} sees errors{counters}.", Wiring),
            var state => Finding.Problem(key, $"{name} is {state.ToLowerInvariant()}{counters}.", $"{Wiring} {setUp}"),
        };
        if (controller["ctrlmode"]?.AsArray().Select(mode => (string?)mode).FirstOrDefault(mode => mode is "LISTEN-ONLY" or "LOOPBACK")?.ToLowerInvariant() is { } wrongMode)
        {
            yield return Finding.Problem(key, $"{name} is in {wrongMode} mode, and sends nothing.", $"{setUp} {wrongMode} off");
        }

        if ((int?)controller["restart_ms"] == 0)
        {
            yield return Finding.Warning(key, $"{name} has no restart-ms, so it may stay bus-off for good.", $"{setUp} (some USB adapters refuse this, and recover by themselves)");
        }
    }
}
