using Bci.Core.Quantities;
using Bci.Core.Supervision;
using Bci.Core.Wiring;
using Bci.Gateway.Persistence;

namespace Bci.Gateway.Io;

/// <summary>The wired lines as the controller uses them: inputs, contactors and signals.</summary>
internal sealed class PlantIo(IoLines lines, DeadMan deadMan, IPersistence persistence)
{
    private PlantInputs _last;

    public IoLines Lines => lines;

    public ContactorOutputs Contactors { get; } = new(lines);

    public SignalOutputs Signals { get; } = new(lines, persistence);

    /// <summary>As it was last read.</summary>
    public Voltage? BusVoltage { get; private set; }

    public DeadMan DeadMan => deadMan;

    /// <summary>The part of the supervisor's inputs that comes by wire.</summary>
    public PlantInputs Read(TimeSpan now)
    {
        var inputs = new PlantInputs
        {
            OnInput = lines.ReadSwitch(Line.OnInput, now),
            OffInput = lines.ReadSwitch(Line.OffInput, now),
            PrechargeInput = lines.ReadSwitch(Line.PrechargeInput, now),
            ResetInput = lines.ReadSwitch(Line.ResetInput, now),
            IsHighClosed = lines.ReadSwitch(Line.MainHighFeedback, now),
            IsLowClosed = lines.ReadSwitch(Line.MainLowFeedback, now),
            FeedbackAge = Times.Latest(lines.AgeOf(Line.MainHighFeedback, now), lines.AgeOf(Line.MainLowFeedback, now)),
            HasFailedToOpen = lines.HasFailedToOpen,
            IsPrechargePending = !Contactors.IsPrecharging(now),
            MeasuresBusVoltage = lines.IsWired(Line.BusVoltage),
            BusVoltage = lines.ReadVoltage(Line.BusVoltage, now),
            HasHeaterLine = lines.IsWired(Line.Heater),
        };
        BusVoltage = inputs.BusVoltage.At(now);
        _last = inputs;
        return inputs;
    }

    /// <summary>As it was last read or written. Null where that is not known, or the line is not a switch.</summary>
    public bool? IsActive(Line line) =>
        line switch
        {
            Line.OnInput => _last.OnInput,
            Line.OffInput => _last.OffInput,
            Line.PrechargeInput => _last.PrechargeInput,
            Line.ResetInput => _last.ResetInput,
            Line.MainHighFeedback => _last.IsHighClosed,
            Line.MainLowFeedback => _last.IsLowClosed,
            _ => line.IsOutput ? lines.Written(line) : null,
        };

    /// <summary>
    /// For when the controller cannot be trusted any more. Call it twice, 100 ms apart, so that main low opens last.
    /// </summary>
    public void ForceOpen(bool withMainLow, TimeSpan now)
    {
        lines.Write(Line.MainHigh, false, now);
        lines.Write(Line.Precharge, false, now);
        lines.Write(Line.Heater, false, now);
        lines.Write(withMainLow ? Line.MainLow : Line.ChargeEnable, false, now);
        lines.FlushNow();
    }
}
