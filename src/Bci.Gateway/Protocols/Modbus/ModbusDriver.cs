using System.Numerics;
using Bci.CanOpen.Dictionary;
using Bci.Core.Banks;
using Bci.Gateway.Profiles;

namespace Bci.Gateway.Protocols.Modbus;

/// <summary>Asks one battery for each of its registers in turn, once a second, and does its profile's writes.</summary>
internal sealed class ModbusDriver(int nodeId, DriverContext context, TimeSpan now) : MessageDriver(nodeId, context, now)
{
    private const int TriesInARow = 2;

    private readonly ProfileObject[] _registers = [.. context.Profile.Objects];
    private readonly Queue<ObjectWrite> _writes = [];
    private ObjectWrite? _written;
    private int _next;
    private int _silences;
    private int _answersSinceAway;
    private TimeSpan _roundAt = now;

    public TimeSpan DueAt => _writes.Count > 0 || _next > 0 ? TimeSpan.Zero : _roundAt;

    public static void Ask(ModbusLine line, int unit, ProfileObject source, TimeSpan now) =>
        line.Ask(unit, source.Address.Sub, source.Address.Index, argument: source.Type.SizeBytes / 2, now);

    public static double? Decode(ProfileObject source, uint registers) =>
        source.Decode(source is { IsLowWordFirst: true, Bits: 32 } ? BitOperations.RotateLeft(registers, 16) : registers);

    /// <summary>A write that is not answered is not repeated, and ends its list.</summary>
    public void Write(IReadOnlyList<ObjectWrite> writes)
    {
        if (_writes.Count == 0)
        {
            writes.ToList().ForEach(_writes.Enqueue);
        }
    }

    public void Begin(ModbusLine line, TimeSpan now)
    {
        if (_writes.TryDequeue(out _written))
        {
            line.Ask(Battery.Address, ModbusLine.WriteRegister, _written.Address.Index, (int)_written.Value, now);
            return;
        }

        _roundAt = _next == 0 ? now + Context.PollPeriod : _roundAt;
        Ask(line, Battery.Address, _registers[_next], now);
    }

    public void End(ModbusLine line, TimeSpan now)
    {
        if (_written is not null)
        {
            EndWrite(_written, hasWorked: line.Value is not null);
        }
        else if (line.WasAnswered)
        {
            TakeAnswer(_registers[_next], line.Value, now);
        }
        else if (++_silences == TriesInARow)
        {
            // The others would time out too, and keep the other batteries waiting.
            _silences = 0;
            _next = 0;
        }
    }

    private void EndWrite(ObjectWrite write, bool hasWorked)
    {
        Battery.FailedWrite = hasWorked ? null : write.Address.Index;
        if (!hasWorked)
        {
            _writes.Clear();
        }
    }

    public void TakeAnswer(ProfileObject source, uint? registers, TimeSpan now)
    {
        _answersSinceAway = BeginMessage(now) ? 1 : Math.Min(_answersSinceAway + 1, _registers.Length);
        _silences = 0;
        _next = (_next + 1) % _registers.Length;
        if (registers is { } raw)
        {
            Take(source.Quantity, Translate(source.Quantity, Decode(source, raw)), now);
            DeriveFromCapacities(source.Quantity, now);
        }
        else if (source.Quantity.IsVital || source.GuardsBank)
        {
            Battery.LackingObject = source.Address.Index;
        }

        Battery.LackingObject = Battery.IsPresent(now) ? default : Battery.LackingObject;
        EndMessage(isComplete: _answersSinceAway == _registers.Length, now);
    }
}
