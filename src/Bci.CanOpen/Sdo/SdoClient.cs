using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;

namespace Bci.CanOpen.Sdo;

/// <summary>Runs one transfer at a time with one server. Expedited transfers allocate nothing.</summary>
/// <remarks>
/// A server has one channel, which another master may use too. The client hears that master's requests, lets a long
/// transfer of its finish first, and gives up one of its own once the answers could be meant for either.
/// </remarks>
internal sealed class SdoClient : IBusService
{
    private static readonly TimeSpan QuietAfterOtherMaster = TimeSpan.FromMilliseconds(50);

    private readonly SdoRoute _route;
    private readonly SdoChannel _channel;
    private readonly SdoBuffer _buffer = new();
    private readonly BlockSender _blockSender;
    private readonly BlockReceiver _blockReceiver;
    private readonly byte[] _smallValue = new byte[8];

    private Phase _phase;
    private bool _isUpload;
    private bool _isBlock;
    private bool _sharedWithOtherMaster;
    private ReadOnlyMemory<byte> _outgoing;
    private int _offset;
    private int _toggle;
    private uint? _valueInInitiate;
    private bool _answersInInitiate;
    private TimeSpan _deadline;
    private TimeSpan _otherMasterUntil = TimeSpan.MinValue;

    public SdoClient(IFrameSink sink, int nodeId, SdoRoute? route = null)
    {
        NodeId = nodeId;
        _route = route ?? SdoRoute.Default(nodeId);
        _channel = new SdoChannel(sink, (int)_route.RequestId);
        _blockSender = new BlockSender(_channel);
        _blockReceiver = new BlockReceiver(_channel, _buffer) { BlockSegments = _route.BlockSegments };
    }

    private enum Phase
    {
        Idle,
        Yielding,
        Initiating,
        Segments,
        Blocks,
    }

    public int NodeId { get; }

    /// <summary>How long each answer may take.</summary>
    public TimeSpan Timeout { get; set; } = TimeSpan.FromSeconds(1);

    public bool IsBusy => _phase != Phase.Idle;

    public ObjectAddress Address { get; private set; }

    /// <summary>How the last transfer ended.</summary>
    public SdoAbortCode Result { get; private set; }

    public bool Succeeded => !IsBusy && Result == SdoAbortCode.None;

    /// <summary>What the last upload brought. An expedited answer that states no size counts as four bytes.</summary>
    public ReadOnlySpan<byte> Data => _buffer.Span;

    public ulong Value => LittleEndian.Read(Data);

    private bool IsExpeditedDownload => !_isUpload && !_isBlock && _outgoing.Length is > 0 and <= 4;

    /// <summary>Whether the transfer takes more than one request.</summary>
    private bool IsLong => _isBlock || !(_isUpload || IsExpeditedDownload);

    public void Upload(ObjectAddress address, TimeSpan now, bool block = false) =>
        Begin(address, isUpload: true, default, block, now);

    public void Download(ObjectAddress address, ReadOnlyMemory<byte> data, TimeSpan now, bool block = false) =>
        Begin(address, isUpload: false, data, block, now);

    public void Download(ObjectAddress address, ulong value, int sizeBytes, TimeSpan now)
    {
        LittleEndian.Write(value, _smallValue);
        Download(address, _smallValue.AsMemory(0, sizeBytes), now);
    }

    /// <summary>Ends the transfer, and tells the server if that may be in the middle of it.</summary>
    public void Abort(SdoAbortCode code)
    {
        if (_phase is Phase.Segments or Phase.Blocks || (_phase == Phase.Initiating && IsLong))
        {
            _channel.Abort(Address, code);
        }

        Finish(code);
    }

    public void Receive(in CanFrame frame, TimeSpan now)
    {
        if (frame.Length != 8)
        {
            return;
        }

        if (frame.RawId == _route.RequestId)
        {
            NoteOtherMaster(frame, now);
        }
        else if (frame.RawId == _route.ResponseId && _phase > Phase.Yielding)
        {
            OnResponse(frame, now);
        }
    }

    public TimeSpan Step(TimeSpan now)
    {
        if (_phase == Phase.Yielding && (now >= _otherMasterUntil || now >= _deadline))
        {
            Initiate(now);
        }
        else if (IsBusy && now >= _deadline && !TakeValueFromInitiate())
        {
            Abort(SdoAbortCode.Timeout);
        }

        if (!IsBusy)
        {
            return Deadline.Never;
        }

        return _phase == Phase.Yielding ? Deadline.Earliest(_otherMasterUntil, _deadline) : _deadline;
    }

    private void Begin(ObjectAddress address, bool isUpload, ReadOnlyMemory<byte> data, bool block, TimeSpan now)
    {
        Address = address;
        _isUpload = isUpload;
        _outgoing = data;
        _isBlock = block;
        _offset = _toggle = 0;
        _valueInInitiate = null;
        _buffer.Begin(null);
        _phase = Phase.Yielding;
        _deadline = now + Timeout;
        if (now >= _otherMasterUntil)
        {
            Initiate(now);
        }
    }

    private void Initiate(TimeSpan now)
    {
        _phase = Phase.Initiating;
        _deadline = now + Timeout;
        _channel.Send(
            (_isUpload, _isBlock) switch
            {
                (true, true) => SdoFrame.Initiate(
                    SdoFrame.BlockReceiver | SdoFrame.BlockCrc,
                    Address,
                    (uint)_route.BlockSegments),
                (true, false) => SdoFrame.Initiate(SdoFrame.Upload, Address),
                (false, true) => SdoFrame.Initiate(
                    SdoFrame.BlockSender | SdoFrame.BlockCrc | SdoFrame.BlockSizeGiven,
                    Address,
                    (uint)_outgoing.Length),
                _ when IsExpeditedDownload => SdoFrame.ExpeditedData(
                    SdoFrame.DownloadRequest,
                    Address,
                    _outgoing.Length,
                    (uint)LittleEndian.Read(_outgoing.Span)),
                _ => SdoFrame.Initiate(SdoFrame.DownloadRequest | SdoFrame.SizeGiven, Address, (uint)_outgoing.Length),
            });
    }

    private void NoteOtherMaster(in CanFrame request, TimeSpan now)
    {
        int command = request[0] & SdoFrame.CommandMask;
        bool isShort =
            command == SdoFrame.Upload || (command == SdoFrame.DownloadRequest && (request[0] & SdoFrame.Expedited) != 0);
        if (!isShort)
        {
            _otherMasterUntil = now + QuietAfterOtherMaster;
        }

        // An expedited answer names its object, and two readers of one object get the same value. Nothing else can be told apart.
        bool bothRead = _isUpload && command == SdoFrame.Upload;
        bool isAmbiguous = _phase switch
        {
            Phase.Initiating when IsLong => true,
            Phase.Initiating => SdoFrame.Address(request) == Address && !bothRead,
            _ => _phase > Phase.Initiating,
        };
        if (isAmbiguous)
        {
            Finish(SdoAbortCode.ChannelBusy);
        }
        else if (_phase == Phase.Initiating)
        {
            _sharedWithOtherMaster = true;
        }
    }

    private void OnResponse(in CanFrame frame, TimeSpan now)
    {
        if (_phase == Phase.Initiating && SdoFrame.Address(frame) != Address)
        {
            return;
        }

        if (frame[0] == SdoFrame.Abort)
        {
            // Within a transfer, some servers leave the address of an abort empty.
            var code = (SdoAbortCode)frame.UInt32At(4);
            if ((SdoFrame.Address(frame) == Address || SdoFrame.Address(frame) == default) && !TakeValueFromInitiate())
            {
                Finish(code == SdoAbortCode.None ? SdoAbortCode.GeneralError : code);
            }

            return;
        }

        Phase before = _phase;
        SdoAbortCode result = _phase switch
        {
            Phase.Initiating => _isUpload ? OnUploadInitiated(frame) : OnDownloadInitiated(frame),
            Phase.Segments => OnSegment(frame),
            _ => OnBlock(frame),
        };
        if (result != SdoAbortCode.None)
        {
            Abort(result);
        }
        else if (before != Phase.Initiating || _phase != before)
        {
            _deadline = now + Timeout;
        }
    }

    private SdoAbortCode OnUploadInitiated(in CanFrame frame)
    {
        int command = frame[0] & SdoFrame.CommandMask;
        bool isBlock = _isBlock && (frame[0] & (SdoFrame.CommandMask | 1)) == SdoFrame.BlockSender;
        if (command == SdoFrame.Upload && (frame[0] & SdoFrame.Expedited) != 0)
        {
            _buffer.Append(frame.UInt32At(4), SdoFrame.ExpeditedLength(frame));
            Finish(SdoAbortCode.None);
            return SdoAbortCode.None;
        }

        if (command != SdoFrame.Upload && !isBlock)
        {
            return SdoAbortCode.None; // A late answer to something else.
        }

        if (_sharedWithOtherMaster)
        {
            return SdoAbortCode.ChannelBusy;
        }

        int sizeGiven = isBlock ? SdoFrame.BlockSizeGiven : SdoFrame.SizeGiven;
        long? length = (frame[0] & sizeGiven) != 0 ? frame.UInt32At(4) : null;
        _phase = isBlock ? Phase.Blocks : Phase.Segments;
        if (length > SdoLimits.MaxTransferBytes)
        {
            return SdoAbortCode.OutOfMemory;
        }

        if (isBlock)
        {
            _blockReceiver.Begin(length, withCrc: (frame[0] & SdoFrame.BlockCrc) != 0);
            _channel.Send(SdoFrame.BlockUploadStart);
            return SdoAbortCode.None;
        }

        _valueInInitiate = length is null ? frame.UInt32At(4) : null;
        _buffer.Begin(length);
        if (_answersInInitiate && TakeValueFromInitiate())
        {
            return SdoAbortCode.None;
        }

        _channel.Send(SdoFrame.UploadSegmentRequest);
        return SdoAbortCode.None;
    }

    private SdoAbortCode OnDownloadInitiated(in CanFrame frame)
    {
        if (_isBlock && (frame[0] & (SdoFrame.CommandMask | 3)) == SdoFrame.BlockReceiver)
        {
            _phase = Phase.Blocks;
            return _blockSender.Begin(_outgoing, frame[4], withCrc: (frame[0] & SdoFrame.BlockCrc) != 0);
        }

        if (!_isBlock && (frame[0] & SdoFrame.CommandMask) == SdoFrame.DownloadResponse)
        {
            if (IsExpeditedDownload)
            {
                Finish(SdoAbortCode.None);
            }
            else
            {
                _phase = Phase.Segments;
                _channel.Send(SdoFrame.NextSegment(_outgoing.Span, ref _offset, _toggle));
            }
        }

        return SdoAbortCode.None;
    }

    private SdoAbortCode OnSegment(in CanFrame frame)
    {
        if ((frame[0] & SdoFrame.CommandMask) != (_isUpload ? SdoFrame.Segment : SdoFrame.DownloadSegmentResponse))
        {
            return SdoAbortCode.UnknownCommand;
        }

        if ((frame[0] & SdoFrame.Toggle) != _toggle)
        {
            return SdoAbortCode.ToggleBit;
        }

        _toggle ^= SdoFrame.Toggle;
        _valueInInitiate = null;
        bool isLast = _isUpload ? (frame[0] & SdoFrame.LastSegment) != 0 : _offset == _outgoing.Length;
        SdoAbortCode result = _isUpload ? _buffer.AppendSegment(frame) : SdoAbortCode.None;
        if (result == SdoAbortCode.None && isLast)
        {
            Finish(SdoAbortCode.None);
        }
        else if (result == SdoAbortCode.None)
        {
            _channel.Send(
                _isUpload
                    ? (uint)(SdoFrame.UploadSegmentRequest | _toggle)
                    : SdoFrame.NextSegment(_outgoing.Span, ref _offset, _toggle));
        }

        return result;
    }

    private SdoAbortCode OnBlock(in CanFrame frame)
    {
        SdoAbortCode result = _isUpload ? _blockReceiver.Receive(frame) : _blockSender.Receive(frame);
        if (_isUpload && _blockReceiver.IsDone)
        {
            _channel.Send(SdoFrame.BlockEndResponse);
        }

        if (_isUpload ? _blockReceiver.IsDone : _blockSender.IsDone)
        {
            Finish(SdoAbortCode.None);
        }

        return result;
    }

    /// <summary>Some battery monitors put the value in an answer that announces segments, and then send none.</summary>
    private bool TakeValueFromInitiate()
    {
        if (_valueInInitiate is not { } value)
        {
            return false;
        }

        // A zero could also be a sound server's, whose first segment was lost.
        _answersInInitiate |= value != 0;
        _buffer.Append(value, 4);
        Finish(SdoAbortCode.None);
        return true;
    }

    private void Finish(SdoAbortCode result)
    {
        _phase = Phase.Idle;
        _outgoing = default;
        _sharedWithOtherMaster = false;
        Result = result;
    }
}
