using Bci.Core.Banks;
using Bci.Core.Quantities;
using Bci.Gateway.Profiles;
using Bci.Gateway.Wires;

namespace Bci.Gateway.Protocols;

/// <summary>
/// Turns one battery's decoded fields into readings and a condition. It asks for nothing, and does not care who did.
/// </summary>
internal sealed class BatteryReader
{
    private readonly DriverContext _context;
    private readonly StateCodes? _states;
    private readonly Quantity[] _guards;
    private readonly TimeSpan?[] _guardsTakenAt;

    /// <summary>Those in frames that a battery may never send. Once one has come, it is needed like any other.</summary>
    private readonly Quantity[] _optionalGuards;
    private readonly bool _hasAlarms;
    private readonly bool _requestRaisesMaximum;
    private readonly OtherMastersPace? _pace;
    private double _alarmBits;

    public BatteryReader(int nodeId, DriverContext context, BatteryProfile profile, bool hasFixedId, TimeSpan now)
    {
        _context = context;
        _states = profile.States;
        _pace = context.Role == Role.Listen ? new OtherMastersPace() : null;
        _guards = [.. profile.Objects.Where(source => source.GuardsBank).Select(source => source.Quantity)];
        _optionalGuards =
        [
            .. profile.Objects
                .Where(source => source is { GuardsBank: true, IsOptional: true, InFrame: not null })
                .Select(source => source.Quantity),
        ];
        _requestRaisesMaximum = profile.HasOwnLimits && !profile.Has(Quantity.MaxChargeCurrent);
        _hasAlarms = profile.Has(Quantity.Alarms);
        _guardsTakenAt = new TimeSpan?[_guards.Length];
        Battery = new Battery(context.IdOf(nodeId), profile.Needs(Quantity.Current), expectedBy: now + context.MissingAfter)
        {
            Address = nodeId,
            HasOwnSwitches = profile.HasOwnSwitches,
            OwesTemperature = profile.Has(Quantity.Temperature),
            SendsRequest = profile.Has(Quantity.ChargeRequest),
            Tables = profile.Tables,
            HasFixedId = hasFixedId,
            OverheardUntil = _pace is null ? null : now,
            MaxChargeCurrent = profile.ChargesAtMaxCurrent ? Current.FromAmperes(context.MaxChargeAmperes) : null,
        };
        Alarms = new BatteryAlarms(Battery, context);
    }

    public Battery Battery { get; }

    public BatteryAlarms Alarms { get; }

    /// <summary>All of its registers of flags are optional, and none has come.</summary>
    public bool HasToldNoFlags =>
        _hasAlarms && _optionalGuards.Length == _guards.Length && Array.TrueForAll(_guardsTakenAt, static at => at is null);

    /// <summary>An optional register is no longer needed, and what it has last said no longer counts.</summary>
    public void Release(Quantity register, TimeSpan now)
    {
        if (Array.IndexOf(_guards, register) is >= 0 and var position)
        {
            _guardsTakenAt[position] = null;
        }

        Alarms.Forget(register, now);
    }

    /// <summary>Makes alarm bits of a state number, where the profile has those in their place.</summary>
    public double? Translate(Quantity quantity, double? value) =>
        quantity == Quantity.Alarms && value is { } code && _states is not null ? _states.AlarmBitsOf((long)code) : value;

    /// <param name="quantity">What it is.</param>
    /// <param name="value">Null where the battery has none now.</param>
    /// <param name="takenAt">The earliest time at which the battery can have measured it.</param>
    /// <param name="lifetime">How long from then it may be believed.</param>
    /// <param name="now">The time.</param>
    public void Take(Quantity quantity, double? value, TimeSpan takenAt, TimeSpan lifetime, TimeSpan now)
    {
        lifetime = _pace?.LifetimeOf(quantity, lifetime, now) ?? lifetime;
        if (_pace is not null && value is not null && KeepsPresent(quantity, now))
        {
            Battery.OverheardUntil = takenAt + lifetime;
        }

        if (_context.BoundOf(quantity) is var bound && value > bound)
        {
            value = bound;
        }

        if (quantity != Quantity.Alarms)
        {
            Readings.Store(Battery, quantity, value, takenAt, lifetime);
        }

        // A request of 0 A must leave room for what a charger feeds to the heaters.
        if (quantity == Quantity.ChargeRequest && value is { } asked && _requestRaisesMaximum)
        {
            Battery.MaxChargeCurrent = Current.FromAmperes(Math.Max(asked, _context.MaxChargeAmperes));
        }

        if (value is { } known && quantity.IsFlags)
        {
            RenewAlarms(quantity, known, takenAt, lifetime);
        }

        if (!quantity.IsFlags)
        {
            Alarms.OnMeasurement(quantity.AsMeasurement, now);
        }
        else if (value is { } bits)
        {
            Alarms.OnFlags(quantity, (uint)(long)bits, takenAt, now);
        }

        // Without a register of alarms, a battery that gives its voltage has said all that it can.
        if (quantity == Quantity.Voltage && value is not null && !_hasAlarms)
        {
            Take(Quantity.Alarms, 0, takenAt, lifetime, now);
        }
        else if (quantity == Quantity.Voltage && value is not null && HasToldNoFlags)
        {
            Readings.Store(Battery, Quantity.Alarms, 0, takenAt, lifetime);
        }
    }

    /// <summary>The voltage where that is heard, since slower values would hide a silence for long.</summary>
    private bool KeepsPresent(Quantity quantity, TimeSpan now) =>
        quantity == Quantity.Voltage || (Battery.Voltage.At(now) is null && !quantity.IsSteady);

    /// <summary>A battery's alarms are as old as the oldest of the registers that can act on the bank.</summary>
    private void RenewAlarms(Quantity register, double bits, TimeSpan takenAt, TimeSpan lifetime)
    {
        if (Array.IndexOf(_guards, register) is >= 0 and var position)
        {
            _guardsTakenAt[position] = takenAt;
        }
        else if (register != Quantity.Alarms)
        {
            return;
        }

        _alarmBits = register == Quantity.Alarms ? bits : _alarmBits;
        for (int i = 0; i < _guards.Length; i++)
        {
            if (_guardsTakenAt[i] is { } other)
            {
                takenAt = Times.Earliest(takenAt, other);
            }
            else if (Array.IndexOf(_optionalGuards, _guards[i]) < 0)
            {
                return;
            }
        }

        Readings.Store(Battery, Quantity.Alarms, _alarmBits, takenAt, lifetime);
    }
}
