using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Lss;
using Bci.CanOpen.Nodes;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;
using Bci.Gateway.Service;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>Gives one battery another node id, and then checks that it really has it.</summary>
internal sealed class Renumbering(IBusAccess access, int oldId, int newId)
{
    private static readonly ObjectAddress StoreParameters = new(0x1010, 1);
    private static readonly TimeSpan MaxRestart = TimeSpan.FromSeconds(8);

    private readonly NodeAccess _old = new(access, oldId);
    private readonly NodeAccess _new = new(access, newId);

    /// <summary>What to tell the user.</summary>
    /// <exception cref="ServiceRefusal">It was refused, or did not work.</exception>
    public string Run()
    {
        uint? vendorId = _old.IdentifyBattery();
        uint? serial = ReadSoleSerial();
        CheckThatNewIdIsFree();

        bool isStored =
            access.Profile.NodeIdObject is { } place && access.Profile.IsOfVendor(vendorId)
                ? WriteObject(place)
                : UseLss(vendorId, serial);
        ReadBack(serial);
        access.Do(
            (bus, now) =>
            {
                bus.Discovery.ProbeAgain(oldId, now);
                bus.Discovery.ProbeAgain(newId, now);
            });

        string advice = isStored
            ? "Write that on it."
            : "It did not confirm that it has stored the id, so check that after a power cycle.";
        return $"Battery {oldId} now answers as {newId}. {advice}";
    }

    private static ServiceRequests RequestsOf(BatteryBus bus) => bus.Context.Sdo.ServiceRequests;

    /// <summary>Two batteries on one id would both take the new one, or one of them would, and nobody would know which.</summary>
    private uint? ReadSoleSerial()
    {
        access.Do((bus, _) => RequestsOf(bus).ListenTo(oldId));
        uint? serial = null;
        for (int round = 0; round < 4; round++)
        {
            serial = _old.Read(SerialNumbers.Address).Value ?? serial;
            access.Pause(TimeSpan.FromMilliseconds(100));
        }

        if (access.Ask((bus, _) => RequestsOf(bus).SerialsHeard > 1 || bus.Driver(oldId)?.Battery.IsDuplicate == true))
        {
            throw Refusal(
                "duplicate_node_id",
                $"More than one battery has node id {oldId}. Unplug all of them but one, and renumber that.");
        }

        return serial;
    }

    private void CheckThatNewIdIsFree()
    {
        SdoOutcome holder = _new.Read(NodeAccess.DeviceType);
        if (holder.WasAnswered)
        {
            throw new ServiceRefusal("id_taken", $"Node id {newId} is taken. Choose another, or unplug what has it.", newId);
        }

        if (holder.Code != SdoAbortCode.Timeout)
        {
            throw new ServiceRefusal(
                ServiceRefusal.Unavailable,
                $"The bus is too busy to tell whether node id {newId} is free. Nothing was changed. Try again.");
        }
    }

    private bool WriteObject(Place place)
    {
        // A battery that moves at once may give no answer, so only a refusal counts.
        if (_old.Write(place.Address, (ulong)newId, place.Type.SizeBytes) is { WasAnswered: true, Value: null } refusal)
        {
            throw Failure(new SdoException(oldId, place.Address, refusal.Code).Message);
        }

        NodeAccess node = _old.Read(NodeAccess.DeviceType).WasAnswered ? _old : _new;
        SdoOutcome stored = node.Write(StoreParameters, ParameterStorage.SaveSignature, sizeBytes: 4);
        node.Command(NmtCommand.ResetNode);
        return stored.Value is not null;
    }

    private bool UseLss(uint? vendorId, uint? serial)
    {
        uint? product = _old.Read(NodeAccess.ProductCode).Value;
        uint? revision = _old.Read(NodeAccess.Revision).Value;
        bool isStored;

        // Only ever the one battery is selected. Selecting all would give the whole bank the same id.
        AskLss(LssMaster.SwitchAll(configuring: false));
        try
        {
            if ((vendorId, product, revision, serial) is not ({ } v, { } p, { } r, { } s) || !Select(new Identity(v, p, r, s)))
            {
                throw Refusal(
                    "not_supported",
                    $"Battery {oldId} does not answer LSS, and profile {access.Profile.Name} names no node_id object for "
                        + "it. Nothing was changed. Use its maker's tool.");
            }

            if ((byte?)AskLss(LssMaster.Ask(LssFrame.SetNodeId, (uint)newId)) != 0)
            {
                throw Failure($"Battery {oldId} did not accept node id {newId}.");
            }

            isStored = (byte?)AskLss(LssMaster.Ask(LssFrame.Store)) == 0;
        }
        finally
        {
            AskLss(LssMaster.SwitchAll(configuring: false));
        }

        _old.Command(NmtCommand.ResetCommunication);
        return isStored;
    }

    private bool Select(Identity identity)
    {
        // Some devices are selected without saying so.
        if (AskLss(LssMaster.Select(identity)) is null && AskLss(LssMaster.Ask(LssFrame.InquireSerial)) is null)
        {
            return false;
        }

        // Batteries that share a serial number would all be selected, and each would name its own id.
        AskLss([new(LssFrame.Request(LssFrame.InquireNodeId), LssFrame.InquireNodeId, WaitsForAll: true)]);
        if (!access.Ask((bus, _) => RequestsOf(bus).LssNodeIdsHeard.IsSubsetOf([oldId])))
        {
            throw Refusal(
                "same_identity",
                $"Another battery has the same serial number as battery {oldId}. Connect only this one, and try again.");
        }

        return true;
    }

    private void ReadBack(uint? serial)
    {
        TimeSpan deadline = access.Now + MaxRestart;
        SdoOutcome read;
        do
        {
            read = _new.Read(SerialNumbers.Address);
        } while (!read.WasAnswered && access.Now < deadline);

        if (!read.WasAnswered || read.Value != serial || _old.Read(NodeAccess.DeviceType).WasAnswered)
        {
            throw Failure(
                $"Battery {oldId} was told its new id, but does not answer as {newId} alone. Switch it off and on, then scan.");
        }
    }

    /// <summary>The value in the last answer, or null if none came.</summary>
    private uint? AskLss(IEnumerable<LssMaster.Request> procedure) =>
        access.Await<uint?>((bus, done, now) => RequestsOf(bus).AskLss(procedure, done, now));

    private ServiceRefusal Refusal(string reason, string message) => new(reason, message, oldId);

    private ServiceRefusal Failure(string message) => Refusal("not_renumbered", message);
}
