namespace Bci.Host;

/// <summary>Gives one battery another node id, and then looks whether it really has it.</summary>
internal sealed class Renumbering(BusErrands bus, int oldId, int newId)
{
    private static readonly ObjectAddress DeviceType = new(0x1000);
    private static readonly ObjectAddress SerialNumber = new(0x1018, 4);
    private static readonly TimeSpan LongestRestart = TimeSpan.FromSeconds(8);

    /// <summary>What to tell the user.</summary>
    /// <exception cref="HttpFailure">It was refused, or did not work.</exception>
    public async Task<string> RunAsync()
    {
        BatteryProfile profile = await bus.AskAsync((master, _) => master.Profile);
        uint? vendorId = profile.HasFixedIds
            ? throw HttpFailure.Conflict("not_supported", $"Batteries of profile {profile.Name} get their ids from their maker's procedure. See their manual.", oldId)
            : await bus.IdentifyBatteryAsync(oldId, profile);
        uint? serial = await ReadOnlySerialAsync();
        if (await bus.ReadAsync(newId, DeviceType) is { Code: not SdoAbortCode.Timeout } holder)
        {
            throw holder.WasAnswered
                ? HttpFailure.Conflict("id_taken", $"Node id {newId} is taken. Choose another, or unplug what has it.", newId)
                : HttpFailure.Unavailable($"The bus is too busy to tell whether node id {newId} is free. Nothing was changed. Try again.");
        }

        bool isStored = profile.NodeIdObject is { } place && vendorId == profile.VendorId ? await WriteObjectAsync(place) : await UseLssAsync(vendorId, serial, profile);
        await ReadBackAsync(serial);
        await bus.DoAsync((master, now) => Array.ForEach([oldId, newId], nodeId => master.Discovery.AskAfresh(nodeId, now)));
        return $"Battery {oldId} now answers as {newId}. {(isStored ? "Label it." : "It did not confirm that it has stored the id, so check that after a power cycle.")}";
    }

    /// <summary>Two batteries on one id would both take the new one, or one of them would, and nobody would know which.</summary>
    private async Task<uint?> ReadOnlySerialAsync()
    {
        await bus.DoAsync((master, _) => master.Errands.ListenTo(oldId));
        uint? serial = null;
        for (int round = 0; round < 4; round++)
        {
            serial = (await bus.ReadAsync(oldId, SerialNumber)).Value ?? serial;
            await Task.Delay(100);
        }

        return await bus.AskAsync((master, _) => master.Errands.SerialsHeard > 1 || master.Driver(oldId)?.Battery.IsDuplicate == true)
            ? throw HttpFailure.Conflict("duplicate_node_id", $"More than one battery has node id {oldId}. Unplug all of them but one, and renumber that.", oldId)
            : serial;
    }

    private async Task<bool> WriteObjectAsync(EdsEntry place)
    {
        // A battery that moves at once may give no answer, so only a refusal counts.
        if (await bus.WriteAsync(oldId, place.Address, (ulong)newId, place.Type.SizeBytes) is { WasAnswered: true, Value: null } refusal)
        {
            throw Failed(new SdoException(oldId, place.Address, refusal.Code).Message);
        }

        int answersAs = (await bus.ReadAsync(oldId, DeviceType)).WasAnswered ? oldId : newId;
        SdoOutcome stored = await bus.WriteAsync(answersAs, new(0x1010, 1), ParameterStorage.SaveSignature, sizeBytes: 4);
        await bus.DoAsync((master, _) => master.Send(NmtFrame.Command(NmtCommand.ResetNode, answersAs)));
        return stored.Value is not null;
    }

    private async Task<bool> UseLssAsync(uint? vendorId, uint? serial, BatteryProfile profile)
    {
        (uint? product, uint? revision) = ((await bus.ReadAsync(oldId, new(0x1018, 2))).Value, (await bus.ReadAsync(oldId, new(0x1018, 3))).Value);
        bool isStored;

        // Only ever the one battery is selected. Selecting all would give the whole bank the same id.
        await bus.LssAsync(LssMaster.SwitchAll(configuring: false));
        try
        {
            if ((vendorId, product, revision, serial) is not ({ } v, { } p, { } r, { } s) || !await SelectAsync(new Identity(v, p, r, s)))
            {
                throw HttpFailure.Conflict("not_supported",
                    $"Battery {oldId} does not answer LSS, and profile {profile.Name} names no node_id object for it. Nothing was changed. Use its maker's tool.", oldId);
            }

            if (await bus.LssAsync(LssMaster.Ask(LssFrame.SetNodeId, (uint)newId)) is not { } answer || (byte)answer != 0)
            {
                throw Failed($"Battery {oldId} did not accept node id {newId}.");
            }

            isStored = (byte?)await bus.LssAsync(LssMaster.Ask(LssFrame.Store)) == 0;
        }
        finally
        {
            await bus.LssAsync(LssMaster.SwitchAll(configuring: false));
        }

        await bus.DoAsync((master, _) => master.Send(NmtFrame.Command(NmtCommand.ResetCommunication, oldId)));
        return isStored;
    }

    private async Task<bool> SelectAsync(Identity identity)
    {
        // Some devices are selected without saying so.
        if (await bus.LssAsync(LssMaster.Select(identity)) is null && await bus.LssAsync(LssMaster.Ask(LssFrame.InquireSerial)) is null)
        {
            return false;
        }

        // Batteries that share a serial number would all be selected, and each would name its own id.
        await bus.LssAsync([new(LssFrame.Request(LssFrame.InquireNodeId), LssFrame.InquireNodeId, WaitsForAll: true)]);
        return await bus.AskAsync((master, _) => master.Errands.LssNodeIdsHeard.IsSubsetOf([oldId]))
            ? true
            : throw HttpFailure.Conflict("same_identity", $"Another battery has the same serial number as battery {oldId}. Connect only this one, and try again.", oldId);
    }

    private async Task ReadBackAsync(uint? serial)
    {
        TimeSpan deadline = MonotonicClock.Now + LongestRestart;
        SdoOutcome read;
        while (!(read = await bus.ReadAsync(newId, SerialNumber)).WasAnswered && MonotonicClock.Now < deadline)
        {
            // Each try has waited for its time-out.
        }

        if (!read.WasAnswered || read.Value != serial || (await bus.ReadAsync(oldId, DeviceType)).WasAnswered)
        {
            throw Failed($"Battery {oldId} was told its new id, but does not answer as {newId} alone. Switch it off and on, then scan.");
        }
    }

    private HttpFailure Failed(string message) => HttpFailure.Conflict("not_renumbered", message, oldId);
}
