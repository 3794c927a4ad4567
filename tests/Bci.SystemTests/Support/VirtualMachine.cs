using Bci.Testing;

namespace Bci.SystemTests.Support;

/// <summary>The throw-away guest of scripts/with-vcan.</summary>
internal static class VirtualMachine
{
    /// <summary>For a guest that hangs. A sound run takes a few minutes, by the load on its host.</summary>
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(25);

    public static async Task<Outcome> RunAsync(params string[] arguments)
    {
        Child.Find("/usr/bin/qemu-system-x86_64", "QEMU, which scripts/test installs");
        using var guest = new Child(
            "env",
            [$"VM_TIMEOUT={Limit.TotalSeconds}", Repository.PathOf("scripts/with-vcan"), .. arguments]);

        // The script's own limit comes first, so that a guest which hangs shows how far it got.
        return await guest.EndAsync(Limit + TimeSpan.FromMinutes(5));
    }
}
