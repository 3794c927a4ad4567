using Bci.CanOpen;
using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;
using Bci.CanOpen.Nmt;
using Bci.CanOpen.Pdos;
using Bci.CanOpen.Sdo;
using Bci.Core.Banks;
using Bci.Gateway.Polling;
using Bci.Gateway.Profiles;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols.PolledCanOpen;

/// <summary>Reads one CANopen node from its traffic with others. It may turn out to be no battery.</summary>
internal sealed class OverheardDriver : MessageDriver
{
    /// <summary>By then a master has asked for all that it will.</summary>
    public static readonly TimeSpan Round = TimeSpan.FromSeconds(6);

    private readonly OverheardSdo _sdo = new();
    private readonly OverheardPdos _pdos;
    private readonly OverheardSerials _serials;
    private readonly OverheardCells _cellVolts;
    private readonly OverheardCells _cellCelsius;
    private readonly FrameFields _frames;
    private readonly ProfileObject[] _objects;
    private readonly HashSet<Quantity> _given = [];
    private TimeSpan? _presentSince;
    private TimeSpan _answerTime;
    private bool _hasBatterysValue;
    private bool _isOtherDevice;
    private bool _isAskedForValues;
    private bool _isAskedForErrors;

    public OverheardDriver(int nodeId, DriverContext context, PdoGuess[] guesses, TimeSpan now)
        : base(nodeId, context, now)
    {
        _pdos = new OverheardPdos(context, guesses);
        _serials = new OverheardSerials(Battery, context);
        _cellVolts = new OverheardCells(Profile.CellVoltage, CellVolts);
        _cellCelsius = new OverheardCells(Profile.CellTemperature, SensorCelsius);
        _frames = new FrameFields(Profile.Objects, nodeId);
        _objects = [.. Profile.Objects.Where(source => source.InFrame is null)];
    }

    /// <summary>A master reads it as a battery. Any device has an error register, so asking for that alone says little.</summary>
    public bool IsAsked => _isAskedForValues || (_isAskedForErrors && LooksLikeBattery);

    public bool LooksLikeBattery => _hasBatterysValue && !_isOtherDevice;

    private BatteryProfile Profile => Context.Profile;

    public override void RecallPdo(int slot, int lengthBytes, PdoMapping mapping, int offset) =>
        _pdos.Recall(slot, lengthBytes, mapping, offset);

    /// <summary>False if the frame is malformed.</summary>
    public bool Receive(in CanFrame frame, TimeSpan now)
    {
        _presentSince = Battery.IsPresent(now) ? _presentSince ?? now : null;
        bool isWhole = _frames.LayoutOf(frame) is { } layout ? OnOwnFrame(frame, layout, now) : OnCanOpen(frame, now);
        EndMessage(isComplete: now - _presentSince >= Round, now);
        return isWhole;
    }

    private bool OnCanOpen(in CanFrame frame, TimeSpan now)
    {
        if (CobId.TransmitPdoSlot(frame) is { } slot)
        {
            return OnPdo(frame, slot, now);
        }

        switch (CobId.Function(frame))
        {
            case CobId.Heartbeat when NmtFrame.StateIn(frame) == NmtState.BootUp:
                Alarms.OnBootUp();
                _pdos.Forget();
                return true;
            case CobId.Heartbeat:
                return true;
            case CobId.Emergency when Emergency.In(frame) is { } emergency:
                Alarms.OnEmergency(emergency, now);
                break;
            case CobId.SdoRequest when frame.Length >= 4:
                _sdo.OnRequest(frame, now);
                if ((frame[0] & SdoFrame.CommandMask) == SdoFrame.Upload)
                {
                    NoteAsked(SdoFrame.Address(frame));
                }

                return true;
            case CobId.SdoResponse when frame.Length == 8:
                OnResponse(frame, now);
                break;
        }

        return frame.Length == 8;
    }

    private void NoteAsked(ObjectAddress address)
    {
        if (address == BatteryProfile.ErrorRegister)
        {
            _isAskedForErrors = true;
            return;
        }

        foreach (ProfileObject source in _objects)
        {
            _isAskedForValues |= source.Address == address || source.Otherwise?.Address == address;
        }
    }

    private void OnResponse(in CanFrame frame, TimeSpan now)
    {
        if (frame[0] == SdoFrame.Abort)
        {
            OnAbort(SdoFrame.Address(frame), (SdoAbortCode)frame.UInt32At(4), now);
        }

        if (_sdo.OnResponse(frame) is not { } value)
        {
            return;
        }

        _pdos.Learn(value);
        if (value.Address == SerialNumbers.Address)
        {
            _serials.Take((uint)value.Raw);
        }

        // The controller that made a recording has passed over what came too late.
        if (!value.IsWritten && (value.AskedAt is not null || Context.Role == Role.Listen))
        {
            OnAnswer(value, value.AskedAt ?? now, now);
        }
    }

    private void OnAbort(ObjectAddress address, SdoAbortCode code, TimeSpan now)
    {
        Context.Seen?.NoteRaw(Battery.Address, $"{address}", $"abort 0x{(uint)code:X8}");
        if (address == BatteryProfile.ErrorRegister && code == SdoAbortCode.NoSuchObject)
        {
            Alarms.OnErrorRegister(0, now);
        }

        foreach (ProfileObject source in _objects)
        {
            if (source.Address == address && code == SdoAbortCode.NoData)
            {
                Store(source.Quantity, null, now, now);
            }
            else if (source.Address == address && code.IsAbsence)
            {
                Battery.Refused |= source.Quantity.AsMeasurement;
            }
        }
    }

    private void OnAnswer(in OverheardValue value, TimeSpan askedAt, TimeSpan now)
    {
        _answerTime += (now - askedAt - _answerTime) / 8;
        Battery.AnsweredAt = Context.Role == Role.Review ? now : null;
        NoteAsked(value.Address);
        if (value.Address == NodeAccess.DeviceType)
        {
            _isOtherDevice = value.Raw != 0 && !Profile.Matches(Battery.Address, (uint)value.Raw, vendorId: null);
        }
        else if (value.Address == BatteryProfile.ErrorRegister)
        {
            Alarms.OnErrorRegister((byte)value.Raw, askedAt);
        }

        if (!TakeObjects(value, askedAt, now))
        {
            NoteRaw(value, quantity: null);
            TakeCell(_cellVolts, value, Quantity.CellVoltageMin, Quantity.CellVoltageMax, now);
            TakeCell(_cellCelsius, value, Quantity.CellTemperatureMin, Quantity.CellTemperatureMax, now);
        }
    }

    /// <summary>False if the profile does not read that object.</summary>
    private bool TakeObjects(in OverheardValue value, TimeSpan askedAt, TimeSpan now)
    {
        bool isRead = false;
        foreach (ProfileObject usual in _objects)
        {
            bool isOther = usual.Otherwise?.Address == value.Address && !_given.Contains(usual.Quantity);
            ProfileObject? source = isOther && value.LengthBytes >= usual.Otherwise!.Type.SizeBytes ? usual.Otherwise : null;
            if (usual.Address == value.Address)
            {
                source = usual;
                _given.Add(usual.Quantity);
            }

            if (source is not null)
            {
                isRead = true;
                NoteRaw(value, source.Quantity);
                double? decoded = source.Decode(value.Raw, value.LengthBytes);
                _hasBatterysValue |= value.LengthBytes == source.Type.SizeBytes && IsSignOfBattery(source.Quantity, decoded);
                Store(source.Quantity, decoded, askedAt, now);
            }
        }

        return isRead;
    }

    private bool IsSignOfBattery(Quantity quantity, double? value) =>
        quantity is Quantity.Voltage or Quantity.Soc or Quantity.Temperature
        && value is not null
        && ProfileFit.IsPossible(Profile, quantity, value, Context.NominalVoltage.Volts);

    /// <summary>The cells stand in for extremes that nobody reads.</summary>
    private void TakeCell(OverheardCells cells, in OverheardValue value, Quantity lowest, Quantity highest, TimeSpan now)
    {
        if (cells.Take(value, value.AskedAt ?? now) && !(_given.Contains(lowest) && _given.Contains(highest)))
        {
            Store(lowest, cells.Lowest, cells.RoundBegunAt, now);
            Store(highest, cells.Highest, cells.RoundBegunAt, now);
        }
    }

    private bool OnOwnFrame(in CanFrame frame, FrameFields.Layout layout, TimeSpan now)
    {
        for (int i = 0; i < layout.Fields.Length && frame.Length >= layout.MinLength; i++)
        {
            TakeField(frame, layout.Fields[i], 8 * layout.Fields[i].InFrame!.FirstByte, now);
        }

        return frame.Length >= layout.MinLength;
    }

    private bool OnPdo(in CanFrame frame, int slot, TimeSpan now)
    {
        bool wasGuessing = _pdos.IsGuessing;
        if (_pdos.LayoutOf(frame, slot) is not { } layout)
        {
            Context.Seen?.NoteRaw(Battery.Address, $"frame 0x{frame.Id:X3}", Convert.ToHexString(frame.ToArray()));
            return true;
        }

        if (_pdos.IsGuessing && !wasGuessing)
        {
            Context.Seen?.Guessed.Add(Battery.Address);
            foreach (CanFrame earlier in _pdos.Unexplained)
            {
                OnPdo(earlier, CobId.TransmitPdoSlot(earlier)!.Value, now);
            }

            return true;
        }

        for (int i = 0; i < layout.Fields.Length && frame.Length == layout.LengthBytes; i++)
        {
            TakeField(frame, layout.Fields[i].Source, layout.Fields[i].Offset, now);
        }

        return frame.Length == layout.LengthBytes;
    }

    private void TakeField(in CanFrame frame, ProfileObject field, int offsetBits, TimeSpan now)
    {
        Context.Seen?.NoteField(Battery.Address, frame, offsetBits, field);
        double? value = field.Decode(frame.Payload >> offsetBits);
        _hasBatterysValue |= field.Quantity == Quantity.Voltage && IsSignOfBattery(field.Quantity, value);
        _given.Add(field.Quantity);
        Battery.SendsPdos = true;
        Store(field.Quantity, value, Context.Stalls.SeenUntil(now), now, field.InFrame?.Timeout);
    }

    private void Store(Quantity quantity, double? value, TimeSpan takenAt, TimeSpan now, TimeSpan? lifetime = null)
    {
        value = Translate(quantity, value);
        if (quantity == Quantity.StringStatus && Latest(quantity) != value)
        {
            Context.Alert();
        }

        Take(quantity, value, now, lifetime ?? Context.LifetimeOf(quantity, _answerTime), takenAt);
        if (quantity == Quantity.ErrorRegister && value is not null && !_given.Contains(Quantity.Alarms))
        {
            Take(Quantity.Alarms, 0, now, Context.MissingAfter, takenAt);
        }
    }

    private void NoteRaw(in OverheardValue value, Quantity? quantity) =>
        Context.Seen?.NoteRaw(
            Battery.Address,
            $"{value.Address}",
            Convert.ToHexString(LittleEndian.ToBytes(value.Raw, value.LengthBytes)),
            quantity);
}
