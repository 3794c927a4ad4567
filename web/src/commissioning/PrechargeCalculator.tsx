import { change, get, type Schemas, type Setting } from '../link/api';
import { useLoaded } from '../link/useLoaded';
import { useAction } from '../parts/actions';
import { parseNumber, show } from '../parts/format';
import { Facts, Notice } from '../parts/layout';
import { describe } from '../settings/names';
import type { StepProps } from './progress';

type Result = Schemas['PrechargeReport'];

const fields: [name: string, label: string, hint: string, isNeeded: boolean][] = [
  ['voltage', 'Voltage of the full bank, V', '', true],
  ['capacitance_mf', 'Capacitance on the DC bus, mF', 'From the inverters’ and chargers’ data sheets', true],
  ['make_current', 'Making current of main high, A', 'From the contactor’s data sheet', true],
  ['bank_milliohms', 'Resistance of the bank, mΩ', 'One battery’s, × series ÷ parallel', true],
  ['resistor_ohms', 'Your resistor, Ω', 'Leave it empty to have one suggested', false],
  ['load_ohms', 'Load during pre-charge, Ω', 'Optional', false],
  ['max_current', 'Largest pre-charge current, A', 'Optional: what the relay may carry', false],
];

export function Precharge({ status, progress, note }: StepProps) {
  const settings = useLoaded<Setting[]>('settings', status.newest_event).value ?? [];
  const own = settings.filter(({ key, applies }) => applies && key.startsWith('precharge.'));
  if (settings.length > 0 && own.length === 0) {
    return <p>This controller switches no pre-charge contactor, so there is nothing to do here.</p>;
  }

  return (
    <>
      <p>
        Before the bank connects, a resistor charges the inverters’ capacitors. Otherwise the inrush would weld the contactor.
      </p>
      <PrechargeCalculator progress={progress} note={note} fullVolts={status.bank.charge_limit_v} />
      {progress.precharge && <Applying result={progress.precharge} settings={own} />}
    </>
  );
}

export function PrechargeCalculator({
  progress,
  note,
  fullVolts,
}: Pick<StepProps, 'progress' | 'note'> & { fullVolts?: number }) {
  const action = useAction();
  const typed: Record<string, string> = { voltage: String(fullVolts ?? ''), ...progress.circuit };
  const given = Object.entries(typed).filter(([, text]) => text.trim() !== '');
  const query = new URLSearchParams(given.map(([name, text]) => [name, String(parseNumber(text))]));
  const result = progress.precharge;
  return (
    <>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          action.run(async () => note({ precharge: await get<Result>(`precharge?${query.toString()}`) }));
        }}
      >
        <div class="fields">
          {fields.map(([name, label, hint, isNeeded]) => (
            <label key={name} class="field">
              {label}
              <input
                inputMode="decimal"
                required={isNeeded}
                value={typed[name] ?? ''}
                onInput={(event) =>
                  note({ circuit: { ...progress.circuit, [name]: event.currentTarget.value }, precharge: undefined })
                }
              />
              <small class="hint">{hint}</small>
            </label>
          ))}
        </div>
        <button>Calculate</button>
      </form>
      {action.outcome}
      {result && (
        <div role="status">
          <Facts facts={factsOf(result)} />
          {fullVolts === undefined && result.advice.map((advice) => <p key={advice}>{advice}</p>)}
        </div>
      )}
    </>
  );
}

export function factsOf(result: Result): [string, string][] {
  return [
    ['Resistor', `${result.resistor_ohms} Ω`],
    ['It must be', result.resistor_limits],
    ['Time to charge', show(result.duration_s, 1, 's')],
    ['Energy in the resistor', show(result.energy_j, 0, 'J')],
    ['Mean power', show(result.mean_power_w + result.holding_power_w, 0, 'W')],
    ['Peak current', show(result.peak_current_a, 1, 'A')],
    ['Main high may close across', show(result.closing_v, 1, 'V')],
  ];
}

function Applying({ result, settings }: { result: Result; settings: Setting[] }) {
  const action = useAction();
  const wanted = settings.map((setting) => ({ setting, value: valueFor(setting, result) }));
  const apply = async () => {
    await change('PATCH', 'settings', Object.fromEntries(wanted.map(({ setting, value }) => [setting.key, value])));
    return 'Applied and stored.';
  };
  if (settings.some((setting) => setting.unit === 's' && result.duration_s > setting.max)) {
    return <Notice tone="warning">{result.advice[0]}</Notice>;
  }

  return (
    <>
      <p>
        Fit <strong>{result.resistor_ohms} Ω</strong>, and a relay that may close on {show(result.peak_current_a, 1, 'A')}. For
        that resistor, these settings are right:
      </p>
      <Facts
        facts={wanted.map(({ setting, value }) => [
          setting.label,
          `${describe(setting, value)}, now ${describe(setting, setting.value)}`,
        ])}
      />
      <button type="button" class="primary" disabled={action.isBusy} onClick={() => action.run(apply)}>
        Apply these settings
      </button>
      {action.outcome}
    </>
  );
}

/** Each errs on the side of a longer pre-charge. */
function valueFor(setting: Setting, result: Result): number {
  const within = (value: number) => Math.min(setting.max, Math.max(setting.min, value));
  if (setting.key === 'precharge.max_delta_v') {
    const present = Number(setting.value);
    const fits = present > result.remaining_v && present <= result.closing_v;
    return fits ? present : within(Math.floor((result.remaining_v + result.closing_v) * 50) / 100);
  }

  // Where the DC bus is measured, the time is only a limit, and leaves room for a slow start.
  const isLimit = setting.key === 'precharge.timeout_s';
  return within(Math.max(3, Math.ceil(result.duration_s * (isLimit ? 1.5 : 1))));
}
