using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols;

/// <summary>Does one list of a profile's writes on one battery, in order. It stops at the first that fails.</summary>
internal sealed class ProfileWriter(int nodeId, IReadOnlyList<ObjectWrite> writes, BatteryProfile profile)
    : SdoScript(nodeId, Priority.Commissioning)
{
    /// <summary>The index of the object at which the last run failed.</summary>
    public int? FailedAt { get; private set; }

    public void Start(TimeSpan now)
    {
        if (writes.Count > 0 && !IsRunning)
        {
            Run(WriteAll(), now);
        }
    }

    public void Forget() => FailedAt = null;

    private IEnumerable<Transfer> WriteAll()
    {
        if (writes.Any(write => write.IsVendors))
        {
            yield return Read(NodeAccess.VendorId.Index, NodeAccess.VendorId.Sub);
            if (!Succeeded || !profile.IsOfVendor((uint)Value))
            {
                FailedAt = NodeAccess.VendorId.Index;
                yield break;
            }
        }

        foreach (ObjectWrite write in writes)
        {
            yield return Write(write.Address.Index, write.Address.Sub, write.Value, write.SizeBytes);
            if (!Succeeded)
            {
                FailedAt = write.Address.Index;
                yield break;
            }
        }

        FailedAt = null;
    }
}
