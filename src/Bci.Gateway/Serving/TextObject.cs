using Bci.CanOpen;
using Bci.CanOpen.Dictionary;

namespace Bci.Gateway.Serving;

internal static class TextObject
{
    /// <summary>The text is encoded only when it has changed, so that a PLC may poll it. Null is unknown.</summary>
    public static void Bind(DictionaryEntry entry, Func<string?> read)
    {
        string? shown = null;
        entry.SetUnknown();
        entry.Reading = () =>
        {
            string? text = read();
            if (text is null)
            {
                entry.SetUnknown();
            }
            else if (text != shown)
            {
                entry.SetBytes(DataType.VisibleString.EncodeText(text));
            }

            shown = text;
        };
    }
}
