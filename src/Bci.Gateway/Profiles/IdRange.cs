
namespace Bci.Gateway.Profiles;

internal readonly record struct IdRange(int First, int Last)
{
    public int Count => Last - First + 1;

    public bool Contains(int id) => id >= First && id <= Last;

    public override string ToString() => First == Last ? $"{First}" : $"{First} to {Last}";
}
