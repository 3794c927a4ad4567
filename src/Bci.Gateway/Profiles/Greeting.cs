using Bci.CanOpen.Frames;
using Bci.Gateway.Toml;

namespace Bci.Gateway.Profiles;

/// <summary>How a make's own charger introduces itself, for batteries that take no charge before that.</summary>
/// <param name="NodeId">The charger's.</param>
/// <param name="StatusByte">Where its status word is in its first PDO.</param>
/// <param name="StatusBits">The status that says "ready".</param>
/// <param name="SetUpBit">In the batteries' charge_status: they have set the charger up by SDO.</param>
/// <param name="AcceptedBit">Likewise: they have accepted its status.</param>
internal sealed record Greeting(int NodeId, int StatusByte, uint StatusBits, int SetUpBit, int AcceptedBit)
{
    /// <summary>Reads a profile's [greeting].</summary>
    public static Greeting? Read(TomlReader toml)
    {
        var greeting = new Greeting(
            Whole("node_id", 1, CobId.MaxNodeId, example: "100"),
            Whole("status_byte", 0, 6, example: "6"),
            (uint)Whole("status_bits", 0, ushort.MaxValue, example: "0x3000"),
            Whole("set_up_bit", 0, FlagRegister.MaxFlags - 1, example: "14"),
            Whole("accepted_bit", 0, FlagRegister.MaxFlags - 1, example: "15"));
        return toml.Has("greeting") ? greeting : null;

        int Whole(string name, int min, int max, string example)
        {
            if (toml.Has("greeting"))
            {
                toml.Require($"greeting.{name}", example);
            }

            return (int)(toml.Whole($"greeting.{name}", min, max) ?? min);
        }
    }
}
