using Bci.CanOpen.Dictionary;
using Bci.CanOpen.Frames;

namespace Bci.CanOpen.Pdos;

/// <summary>Sends mapped objects on a change, on a timer, on SYNC or on a remote request.</summary>
internal sealed class TransmitPdo(ObjectDictionary dictionary, int index, IFrameSink sink) : Pdo(dictionary, index)
{
    private const int SampledOnSync = 252;
    private const uint NoRemoteRequests = 0x4000_0000;

    private readonly ObjectDictionary _dictionary = dictionary;
    private long _seenVersion;
    private bool _hasEvent;
    private int _syncsToWait;
    private bool _awaitsStartValue;
    private ulong _sampledOnSync;
    private TimeSpan _inhibitTime;
    private TimeSpan _inhibitedUntil;
    private TimeSpan _timerDue;

    public override void Reload()
    {
        CountInFields(-1);
        base.Reload();
        CountInFields(1);
        foreach ((DictionaryEntry? entry, _) in Fields)
        {
            entry?.Reading?.Invoke();
        }

        _inhibitTime = TimeSpan.FromMicroseconds((long)Parameter(3) * 100);
        _inhibitedUntil = TimeSpan.MinValue;
        _timerDue = Deadline.Never;
        _syncsToWait = TransmissionType;
        _awaitsStartValue = Parameter(6) != 0;
        _hasEvent = true;
    }

    public void Receive(in CanFrame frame)
    {
        if (IsEnabled && frame.RawId == (RawId | CanFrame.RemoteFlag) && (Parameter(1) & NoRemoteRequests) == 0)
        {
            Send(TransmissionType == SampledOnSync ? _sampledOnSync : Sample());
        }
    }

    public void OnSync(int? counter)
    {
        if (!IsEnabled)
        {
            return;
        }

        if (TransmissionType == SampledOnSync)
        {
            _sampledOnSync = Sample();
        }
        else if (TransmissionType == 0 ? HasEvent() : TransmissionType <= MaxSynchronousType && IsCyclicTurn(counter))
        {
            _hasEvent = false;
            Send(Sample());
        }
    }

    public TimeSpan Step(TimeSpan now)
    {
        if (!IsEnabled || TransmissionType < FirstEventType)
        {
            return Deadline.Never;
        }

        bool timerExpired = now >= _timerDue;
        if (!HasEvent() && !timerExpired)
        {
            return _timerDue;
        }

        if (now < _inhibitedUntil)
        {
            return _inhibitedUntil;
        }

        _hasEvent = false;
        _inhibitedUntil = now + _inhibitTime;
        TimeSpan lastBeat = timerExpired ? _timerDue : now;
        _timerDue = EventTimer == TimeSpan.Zero ? Deadline.Never : Deadline.NextBeat(lastBeat, EventTimer, now);
        Send(Sample());
        return _timerDue;
    }

    private void CountInFields(int change)
    {
        foreach ((DictionaryEntry? entry, _) in Fields)
        {
            entry?.TransmitPdoCount += IsEnabled ? change : 0;
        }
    }

    private bool IsCyclicTurn(int? counter)
    {
        if (_awaitsStartValue && counter is { } value)
        {
            _awaitsStartValue = value != (int)Parameter(6);
            return !_awaitsStartValue;
        }

        bool isTurn = --_syncsToWait <= 0;
        if (isTurn)
        {
            _syncsToWait = TransmissionType;
        }

        return isTurn;
    }

    private bool HasEvent()
    {
        if (_seenVersion != _dictionary.Version)
        {
            foreach ((DictionaryEntry? entry, _) in Fields)
            {
                _hasEvent |= entry?.ChangedAtVersion > _seenVersion;
            }

            _seenVersion = _dictionary.Version;
        }

        return _hasEvent;
    }

    private ulong Sample()
    {
        ulong payload = 0;
        int offset = 0;
        foreach ((DictionaryEntry? entry, int bits) in Fields)
        {
            payload |= ((entry?.Raw ?? 0) & LittleEndian.Mask(bits)) << offset;
            offset += bits;
        }

        return payload;
    }

    private void Send(ulong payload) => sink.Send(new CanFrame(RawId, LengthBytes, payload));
}
