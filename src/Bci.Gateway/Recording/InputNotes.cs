using Bci.CanOpen.Frames;
using Bci.Core.Quantities;
using Bci.Core.Supervision;

namespace Bci.Gateway.Recording;

/// <summary>
/// The inputs of one evaluation as a note. Its subject has two bits for each switch that may be unknown, and then one for
/// each flag. Its value has the bus voltage in mV (32 bits), and the ages of that and of the contacts in ms (16 bits each).
/// </summary>
internal static class InputNotes
{
    private const int UnknownAge = ushort.MaxValue;
    private const int FirstFlag = 14;

    public static Note Write(in PlantInputs inputs, TimeSpan now)
    {
        ReadOnlySpan<bool?> switches =
        [
            inputs.OnInput,
            inputs.OffInput,
            inputs.PrechargeInput,
            inputs.ResetInput,
            inputs.IsHighClosed,
            inputs.IsLowClosed,
            inputs.IsChargerReady,
        ];
        ReadOnlySpan<bool> flags =
        [
            inputs.IsPrechargePending,
            inputs.MeasuresBusVoltage,
            inputs.IsStopping,
            inputs.HasHeaterLine,
            inputs.IsToldToHeat,
            inputs.HasFailedToOpen,
        ];
        int subject = 0;
        for (int i = 0; i < switches.Length; i++)
        {
            subject |= switches[i] is { } isActive ? (isActive ? 3 : 2) << (2 * i) : 0;
        }

        for (int i = 0; i < flags.Length; i++)
        {
            subject |= flags[i] ? 1 << (FirstFlag + i) : 0;
        }

        Voltage? bus = inputs.BusVoltage.At(now);
        uint millivolts = (uint)(int)(bus?.Microvolts / 1000 ?? 0);
        ulong busAge = bus is null ? UnknownAge : Milliseconds(now - inputs.BusVoltage.TakenAt);
        return new(NoteKind.Evaluation, subject, millivolts | (busAge << 32) | (Milliseconds(inputs.FeedbackAge) << 48));
    }

    public static PlantInputs Read(Note note, TimeSpan now)
    {
        int busAge = (ushort)(note.Value >> 32);
        var bus = new Voltage(1000L * (int)note.Value);
        return new PlantInputs
        {
            OnInput = Switch(0),
            OffInput = Switch(1),
            PrechargeInput = Switch(2),
            ResetInput = Switch(3),
            IsHighClosed = Switch(4),
            IsLowClosed = Switch(5),
            IsChargerReady = Switch(6),
            IsPrechargePending = Flag(0),
            MeasuresBusVoltage = Flag(1),
            IsStopping = Flag(2),
            HasHeaterLine = Flag(3),
            IsToldToHeat = Flag(4),
            HasFailedToOpen = Flag(5),
            BusVoltage = busAge == UnknownAge ? default : new(bus, now - TimeSpan.FromMilliseconds(busAge), Deadline.Never),
            FeedbackAge = TimeSpan.FromMilliseconds((ushort)(note.Value >> 48)),
        };

        bool? Switch(int number) => ((note.Subject >> (2 * number)) & 2) == 0 ? null : ((note.Subject >> (2 * number)) & 1) != 0;

        bool Flag(int number) => ((note.Subject >> (FirstFlag + number)) & 1) != 0;
    }

    private static ulong Milliseconds(TimeSpan age) => (ulong)Math.Clamp(age.TotalMilliseconds, 0, UnknownAge - 1);
}
