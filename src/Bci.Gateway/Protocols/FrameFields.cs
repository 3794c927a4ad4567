using Bci.CanOpen;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols;

/// <summary>The frames that one battery sends by itself, and which of them have come.</summary>
internal sealed class FrameFields(IEnumerable<ProfileObject> objects, int nodeId)
{
    private readonly Layout[] _layouts =
    [
        .. objects
            .Where(source => source.InFrame is not null)
            .GroupBy(source => source.InFrame!.Id.RawIdOf(nodeId))
            .Select(frame => new Layout(frame.Key, [.. frame])),
    ];

    public ReadOnlySpan<Layout> Layouts => _layouts;

    public bool HasOptional => Array.Exists(_layouts, static layout => layout.IsOptional);

    /// <summary>A frame that comes seldom does not count.</summary>
    public bool HaveAllNeededCome =>
        Array.TrueForAll(_layouts, static layout => layout.HasCome || layout.ComesSeldom || layout.IsOptional);

    public Layout? LayoutOf(in CanFrame frame)
    {
        foreach (Layout layout in _layouts)
        {
            if (layout.RawId == frame.RawId)
            {
                return layout;
            }
        }

        return null;
    }

    /// <summary>The battery has been away, and may be another now.</summary>
    public void Forget() => Array.ForEach(_layouts, static layout => layout.HasCome = false);

    internal sealed class Layout(uint rawId, ProfileObject[] fields)
    {
        public uint RawId => rawId;

        public ProfileObject[] Fields => fields;

        public int MinLength { get; } = fields.Max(source => source.EndByte);

        public bool ComesSeldom { get; } = fields.All(source => source.InFrame!.Timeout is not null);

        public bool IsOptional { get; } = fields.All(source => source.IsOptional);

        /// <summary>Since the battery last appeared.</summary>
        public bool HasCome { get; set; }

        public TimeSpan? HeardAt { get; set; }
    }
}
