import { useRef } from 'preact/hooks';
import { change, command, type Schemas } from '../link/api';
import { isClosed } from '../link/state';
import { useLoaded } from '../link/useLoaded';
import { ConfirmedButton, useAction } from '../parts/actions';
import { show, words } from '../parts/format';
import { Notice, Toggle } from '../parts/layout';
import { closingWarning } from '../shell/Commands';
import type { StepProps } from './progress';

type Line = Schemas['LineReport'];

const inTest = 'It must close during the pre-charge test.';
const atFirstOn = 'Check that it is open now. It closes at the first ON, and never for a test.';
const lamp = 'It must light in its turn in the lamp test.';

const checks: Record<string, string> = {
  main_high: atFirstOn,
  main_low: inTest,
  precharge: inTest,
  main_high_feedback: 'It must be inactive while main high is open.',
  main_low_feedback: 'It must be active during the pre-charge test.',
  bus_voltage: 'During the pre-charge test it must rise to the bank’s voltage. Compare it with a meter.',
  off_input: 'Hold the button for a second. It must be active only while you do.',
  on_input: 'Hold the OFF button first, or this one will connect the bank. Then hold this one for a second.',
  precharge_input: 'Hold the OFF button first, or this one will pre-charge the DC bus. Then hold this one for a second.',
  reset_input: 'Hold the button for a second. With Auto-On, hold the OFF button first.',
  charge_enable: 'The charger must stay off while this is inactive.',
  heater: 'The heaters must stay off while this is inactive.',
  alarm: 'Unplug a battery’s CAN cable. It must become active within a few seconds.',
  power_hold: 'The controller’s supply must stay on by it, without its start button.',
  watchdog: 'It toggles, and the watchdog relay must be pulled in.',
  led_yellow: lamp,
  led_green: lamp,
  led_red: lamp,
};

export function Lines({ status, progress, note }: StepProps) {
  const { value: lines, problem } = useLoaded<Line[]>('lines', undefined, 400);
  const seen = useRef(new Set<string>());
  const action = useAction();
  lines?.forEach(({ name, active }) => seen.current.add(`${name} ${String(active)}`));
  const tick = (name: string, isChecked: boolean) =>
    note({ checkedLines: [...progress.checkedLines.filter((each) => each !== name), ...(isChecked ? [name] : [])] });
  if (lines?.length === 0) {
    return <p>No lines are wired, so there is nothing to do here.</p>;
  }

  return (
    <>
      <p>Do what each line asks, watch the real part, and tick it. The page shows what the controller writes and reads.</p>
      <div class="row">
        {isClosed(status) ? (
          status.state === 'precharge' && (
            <button type="button" onClick={() => action.run(() => command('off'))}>
              End the pre-charge test
            </button>
          )
        ) : (
          <ConfirmedButton
            question="Pre-charge the DC bus?"
            detail={`It will be live for up to 60 s. ${closingWarning}`}
            yes="Start"
            act={() => action.run(() => command('precharge'))}
          >
            Pre-charge test
          </ConfirmedButton>
        )}
        {lines?.some(({ name }) => name.startsWith('led_')) && (
          <button type="button" onClick={() => action.run(async () => (await change('POST', 'lamp-test', {})).message)}>
            Lamp test
          </button>
        )}
      </div>
      {action.outcome}
      <Notice tone="alarm">{problem ?? status.alarms[0]?.message}</Notice>
      {lines?.map((line) => (
        <div key={line.name} class="setting">
          <div>
            <strong>{words(line.name)}</strong>
            <small class="hint">
              {checks[line.name]} <code>{line.at}</code>
            </small>
          </div>
          <Toggle isOn={progress.checkedLines.includes(line.name)} set={(isChecked) => tick(line.name, isChecked)}>
            <span class="unseen">{words(line.name)} </span>works
          </Toggle>
          <div class="remark">
            <span class={`tag ${line.faulty ? 'alarm' : line.active ? 'good' : 'neutral'}`}>{stateOf(line)}</span>
            {seen.current.has(`${line.name} true`) && seen.current.has(`${line.name} false`) && (
              <small class="hint">Seen both active and inactive</small>
            )}
          </div>
        </div>
      ))}
    </>
  );
}

function stateOf({ faulty, active, voltage_v: volts }: Line): string {
  if (faulty) {
    return 'Does not work';
  }

  if (volts !== null) {
    return show(volts, 2, 'V');
  }

  return active === null ? 'Not known' : active ? 'Active' : 'Inactive';
}
