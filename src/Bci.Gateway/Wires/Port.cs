using Bci.Core.Text;

namespace Bci.Gateway.Wires;

internal enum Port
{
    /// <summary>J1, with the batteries.</summary>
    Master,

    /// <summary>J2, with whoever wants the bank as one battery.</summary>
    Slave,

    /// <summary>A serial line to an inverter, beside J2.</summary>
    Rs485,

    /// <summary>The bus of the first [[group]]. Those of the others follow.</summary>
    FirstGroup,
}

internal static class PortList
{
    public const int MaxGroups = 16;

    /// <summary>One more than the highest.</summary>
    public const int Count = (int)Port.FirstGroup + MaxGroups;

    public static IEnumerable<Port> All => Enumerable.Range(0, Count).Select(number => (Port)number);

    extension(Port port)
    {
        /// <summary>As a user sees it.</summary>
        public string Name => port >= Port.FirstGroup ? $"group{port - Port.FirstGroup + 1}" : Names.SnakeCase(port);

        public bool HasBatteries => port is Port.Master or >= Port.FirstGroup;
    }
}
