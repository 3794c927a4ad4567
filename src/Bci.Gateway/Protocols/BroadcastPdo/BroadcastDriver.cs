using Bci.CanOpen;
using Bci.Gateway.Profiles;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols.BroadcastPdo;

/// <summary>Reads one battery's frames by the fields of its profile.</summary>
internal sealed class BroadcastDriver(int nodeId, DriverContext context, TimeSpan now) : MessageDriver(nodeId, context, now)
{
    /// <summary>Of the voltage. An optional frame that has not come by then is one that this battery lacks.</summary>
    private const int CyclesToHearAll = 3;

    private readonly FrameFields _frames = new(context.Profile.Objects, nodeId);
    private int _cycles;
    private double? _lastGuess;
    private TimeSpan _now;

    public bool HasToldNoFlags => Reader.HasToldNoFlags;

    public override void AcceptWhatIsLacking()
    {
        foreach (FrameFields.Layout layout in _frames.Layouts)
        {
            if (layout is { IsOptional: true, HeardAt: not null } && IsOverdue(layout))
            {
                layout.HeardAt = null;
                foreach (ProfileObject field in layout.Fields.Where(field => field.Quantity.IsFlags))
                {
                    Reader.Release(field.Quantity, _now);
                }
            }
        }
    }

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
            _cycles = 0;
        }

        _now = now;
        layout.HasCome = true;
        layout.HeardAt = now;
        bool isNewCycle = false;
        foreach (ProfileObject field in layout.Fields)
        {
            Context.Seen?.NoteField(Battery.Address, frame, 8 * field.InFrame!.FirstByte, field);
            Take(field.Quantity, Translate(field.Quantity, field.Decode(frame)), now, field.InFrame!.Timeout);
            DeriveFromCapacities(field.Quantity, now);
            isNewCycle |= field.Quantity == Quantity.Voltage;
        }

        _cycles = Math.Min(_cycles + (isNewCycle ? 1 : 0), CyclesToHearAll);
        bool hasHeardEnough = !_frames.HasOptional || _cycles == CyclesToHearAll || Context.Role == Role.Listen;
        bool isComplete = _frames.HaveAllNeededCome && hasHeardEnough;
        NoteLackingFrames();
        Battery.SendsPdos = true;
        GuessModel(isComplete, isNewCycle);
        EndMessage(isComplete, now);
        return true;
    }

    /// <summary>What is learned is stored, so where models lie close together, two cycles in a row must agree.</summary>
    private void GuessModel(bool isComplete, bool isNewCycle)
    {
        double? guess = ModelGuess.Of(this, Context.Profile);
        bool mustRepeat = Context is { Profile.CellNominalVolts: not null, Role: Role.Control };
        if (mustRepeat && !isNewCycle)
        {
            return;
        }

        Battery.NominalVolts = isComplete && (!mustRepeat || guess == _lastGuess) ? guess : null;
        _lastGuess = guess;
        if (Battery.NominalVolts / Context.Profile.CellNominalVolts is { } cells && ModelGuess.HasCellVoltages(this))
        {
            Battery.CellCount = (long)Math.Round(cells);
        }
    }

    private bool IsOverdue(FrameFields.Layout layout) => !(_now - layout.HeardAt < Context.MissingAfter);

    /// <summary>What is lacking restricts the bank, until Reset accepts that.</summary>
    private void NoteLackingFrames()
    {
        Battery.LackingObject = 0;
        foreach (FrameFields.Layout layout in _frames.Layouts)
        {
            if (!layout.IsOptional || _cycles < CyclesToHearAll || !IsOverdue(layout))
            {
                continue;
            }

            foreach (ProfileObject field in layout.Fields)
            {
                Battery.Refused |= field.Quantity.AsMeasurement;
                if (field.GuardsBank && layout.HeardAt is not null)
                {
                    Battery.LackingObject = (ushort)layout.RawId;
                }
            }
        }
    }
}
