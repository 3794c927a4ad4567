using System.Globalization;

namespace Bci.Host.Interfaces.Api;

/// <summary>A number, or a text, that a route takes in its query, and a command as an option.</summary>
internal sealed record Parameter(string Name, string Help, double Min, double Max, bool IsWhole = true)
{
    public bool IsText { get; private init; }

    public string Expectation => $"{(IsWhole ? "a whole number" : "a number")} from {Min} to {Max}";

    public static Parameter Text(string name, string help) => new(name, help, 0, 0) { IsText = true };

    public double? Parse(string? text)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        bool fits = value >= Min && value <= Max && (!IsWhole || double.IsInteger(value));
        return isNumber && fits ? value : null;
    }

    public double? In(Request request) =>
        request.Query(Name) is not { } text
            ? null
            : Parse(text) ?? throw HttpFailure.BadRequest($"{Name} must be {Expectation}.");
}
