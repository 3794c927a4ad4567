using Bci.CanOpen;
using Bci.Core.Configuration;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.BroadcastPdo;

/// <summary>Reads one battery's frames by the fields of its profile.</summary>
internal sealed class BroadcastDriver(int nodeId, DriverContext context, TimeSpan now) : MessageDriver(nodeId, context, now)
{
    private const double NearlyEmptyPercent = 15;

    private readonly FrameFields _frames = new(context.Profile.Objects, nodeId);

    public bool Receive(in CanFrame frame, TimeSpan now)
    {
        if (_frames.LayoutOf(frame) is not { } layout)
        {
            return true;
        }

        if (frame.Length < layout.MinLength)
        {
            return false;
        }

        if (BeginMessage(now))
        {
            _frames.Forget();
        }

        layout.HasCome = true;
        foreach (ProfileObject field in layout.Fields)
        {
            Context.Seen?.NoteField(Battery.NodeId, frame, 8 * field.InFrame!.FirstByte, field);
            Take(field.Quantity, Translate(field.Quantity, field.Decode(frame)), now, field.InFrame!.Timeout);
            DeriveFromCapacities(field.Quantity, now);
        }

        bool isComplete = _frames.HaveAllCome;
        Battery.SendsPdos = true;
        Battery.NominalVolts = isComplete ? GuessModel() : null;
        EndMessage(isComplete, now);
        return true;
    }

    /// <summary>
    /// An empty battery looks like the next smaller model. The voltage that it asks for does not, but it may ask for none.
    /// </summary>
    private double? GuessModel()
    {
        if (Context.Profile.ModelVolts.Count == 0 || LatestAboveZero(Quantity.Voltage) is not { } volts)
        {
            return null;
        }

        IReadOnlyDictionary<Setting, double> defaults = Context.Profile.Defaults;
        double chargeToNominal = defaults[SettingTable.NominalVoltage] / defaults[SettingTable.EndOfChargeVoltage];
        double byChargeVoltage = Latest(Quantity.ChargeVoltage) * chargeToNominal ?? 0;
        bool isNearlyEmpty = Latest(Quantity.Soc) < NearlyEmptyPercent;
        return isNearlyEmpty && byChargeVoltage < volts ? null : NearestModel(Math.Max(volts, byChargeVoltage));
    }
}
