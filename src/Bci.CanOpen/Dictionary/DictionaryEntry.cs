using Bci.CanOpen.Frames;

namespace Bci.CanOpen.Dictionary;

/// <summary>One live value of a node's dictionary. Values of up to eight bytes are read and written without allocating.</summary>
internal sealed class DictionaryEntry(ObjectDictionary owner, EdsEntry description)
{
    public EdsEntry Description => description;

    public ObjectAddress Address => description.Address;

    public int SizeBytes { get; } = description.Type.SizeBytes;

    public bool IsReadable => description.Access != ObjectAccess.WriteOnly;

    public bool IsWritable => description.Access is not (ObjectAccess.ReadOnly or ObjectAccess.Constant);

    /// <summary>The bits of a fixed-size value.</summary>
    public ulong Raw { get; private set; }

    /// <summary>A string or domain. The array is replaced, never changed, so a running transfer keeps its version.</summary>
    public byte[] Bytes { get; private set; } = [];

    /// <summary>While false, an SDO read aborts and a PDO carries <see cref="Raw"/>, the "no value" code.</summary>
    public bool HasValue { get; private set; } = true;

    /// <summary>The dictionary's <see cref="ObjectDictionary.Version"/> at the last change that is an event for PDOs.</summary>
    public long ChangedAtVersion { get; private set; }

    /// <summary>The longest string or domain that the network may write.</summary>
    public int MaxBytes { get; set; } = SdoLimits.MaxTransferBytes;

    /// <summary>Sees a fixed-size value from the network before it is taken, and may refuse it.</summary>
    public Func<ulong, SdoAbortCode>? Guard { get; set; }

    /// <summary>Runs after the network has written the value.</summary>
    public Action? Written { get; set; }

    /// <summary>Runs before an SDO read, and as a PDO begins to carry it, to fetch a value that is not kept up to date.</summary>
    public Action? Reading { get; set; }

    /// <summary>How many transmit PDOs carry it. While any does, its owner must keep it up to date.</summary>
    public int TransmitPdoCount { get; set; }

    /// <summary>What "store parameters" saved, which then replaces the default at a reset.</summary>
    public byte[]? Stored { get; set; }

    public void Set(ulong raw, bool triggersPdo = true) =>
        Update(raw & LittleEndian.Mask(SizeBytes * 8), hasValue: true, triggersPdo);

    public void SetUnknown(ulong noValueCode = 0) => Update(noValueCode, hasValue: false, triggersPdo: true);

    public void SetOrUnknown(long? value) =>
        Update((ulong)(value ?? 0) & LittleEndian.Mask(SizeBytes * 8), value is not null, triggersPdo: true);

    public void SetBytes(byte[] bytes)
    {
        if (SizeBytes > 0)
        {
            Set(LittleEndian.Read(bytes));
            return;
        }

        Bytes = bytes;
        HasValue = true;
    }

    public byte[] ToBytes() => SizeBytes > 0 ? LittleEndian.ToBytes(Raw, SizeBytes) : Bytes;

    public void Reset(int nodeId) => SetBytes(Stored ?? description.InitialBytes(nodeId));

    public SdoAbortCode CheckLength(long length)
    {
        if (length > (SizeBytes > 0 ? SizeBytes : MaxBytes))
        {
            return SdoAbortCode.DataTooLong;
        }

        return length < SizeBytes ? SdoAbortCode.DataTooShort : SdoAbortCode.None;
    }

    /// <summary>A write from the network, with all its checks.</summary>
    public SdoAbortCode Write(ReadOnlySpan<byte> data)
    {
        SdoAbortCode result = CheckLength(data.Length);
        if (result != SdoAbortCode.None)
        {
            return result;
        }

        if (SizeBytes > 0)
        {
            return Write(LittleEndian.Read(data));
        }

        SetBytes(data.ToArray());
        Written?.Invoke();
        return SdoAbortCode.None;
    }

    public SdoAbortCode Write(ulong raw)
    {
        SdoAbortCode result = description.CheckRange(raw);
        if (result == SdoAbortCode.None && Guard is not null)
        {
            result = Guard(raw);
        }

        if (result == SdoAbortCode.None)
        {
            Set(raw);
            Written?.Invoke();
        }

        return result;
    }

    private void Update(ulong raw, bool hasValue, bool triggersPdo)
    {
        if (triggersPdo && (raw != Raw || hasValue != HasValue))
        {
            ChangedAtVersion = ++owner.Version;
        }

        Raw = raw;
        HasValue = hasValue;
    }
}
