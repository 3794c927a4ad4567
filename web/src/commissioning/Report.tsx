import { conditionOf } from '../batteries/grid';
import type { Schemas, Setting } from '../link/api';
import { useLoaded } from '../link/useLoaded';
import { Controls } from '../parts/access';
import { ConfirmedButton } from '../parts/actions';
import { localTime, range, show, words } from '../parts/format';
import { Facts, Table } from '../parts/layout';
import { describe, differsFromDefault, groupOf } from '../settings/names';
import { factsOf } from './PrechargeCalculator';
import { noProgress, type StepProps } from './progress';

/** What was not done is printed as not done. */
export function Report({ live, status, about, makes, progress, note }: StepProps) {
  const settings = useLoaded<Setting[]>('settings', status.newest_event).value ?? [];
  const lines = useLoaded<Schemas['LineReport'][]>('lines').value ?? [];
  const { bank } = status;
  const { firstOn, precharge } = progress;
  const inForce = settings.filter(({ key, applies }) => applies && key.startsWith('precharge.'));
  const changed = settings.filter(differsFromDefault);
  return (
    <div class="report">
      <div class="row unprinted">
        <button type="button" class="primary" onClick={() => print()}>
          Print
        </button>
        <Controls>
          <ConfirmedButton
            question="Start a new report?"
            detail="This device forgets the ticks, the calculation and the first ON. The bank stays as it is."
            yes="Start anew"
            act={() => note(noProgress)}
          >
            Start a new report
          </ConfirmedButton>
        </Controls>
      </div>
      <Facts
        facts={[
          ['Bank', bank.name ?? 'No name'],
          ['Date', localTime(live.statusAt ?? Date.now())],
          ['Profile', makes[0]?.profile],
          ['Layout', `${bank.series}S${bank.parallel}P, ${show(bank.capacity_ah, 0, 'Ah')}`],
          ['Version of bci', `${about?.version ?? ''}${about?.simulated ? ', on a simulated bank' : ''}`],
          ['First ON', firstOn ? `${localTime(firstOn.time)}, at ${show(firstOn.volts, 2, 'V')}` : 'Not done on this device'],
          ['DC bus then', show(firstOn?.busVolts, 2, 'V')],
        ]}
      />
      <h3>State</h3>
      <p>{status.summary.text}</p>
      {status.notices.map(({ severity, message }) => (
        <p key={message}>
          {words(severity)}: {message}
        </p>
      ))}
      {status.weakened_rules.length > 0 && <p>Weakened rules of protection: {status.weakened_rules.join(', ')}.</p>}
      <h3>Batteries</h3>
      <Table
        headings={['Id', 'String', 'Label', 'Serial number', 'Voltage', 'Cells', 'SoC', 'Condition']}
        rows={status.batteries.map((battery) => [
          battery.node,
          battery.node,
          battery.string,
          battery.label,
          battery.serial_number,
          show(battery.voltage_v, 2, 'V'),
          range(battery.cell_voltage_min_v, battery.cell_voltage_max_v, 3, 'V'),
          show(battery.soc_percent, 0, '%'),
          conditionOf(battery),
        ])}
      />
      {inForce.length > 0 && (
        <>
          <h3>Pre-charge</h3>
          <Facts
            facts={[
              ...(precharge ? factsOf(precharge) : [['Resistor', 'Not calculated on this device'] satisfies [string, string]]),
              ...inForce.map((setting): [string, string] => [setting.label, describe(setting, setting.value)]),
            ]}
          />
        </>
      )}
      {lines.length > 0 && (
        <>
          <h3>Lines</h3>
          <Table
            headings={['Line', 'Place', 'Checked']}
            rows={lines.map(({ name, at }) => [
              name,
              words(name),
              at,
              progress.checkedLines.includes(name) ? 'Yes' : 'Not checked',
            ])}
          />
        </>
      )}
      <h3>Settings that differ from the default</h3>
      {changed.length === 0 ? (
        <p>None.</p>
      ) : (
        <Table
          headings={['Setting', 'Value', 'Default']}
          rows={changed.map((each) => [
            each.key,
            `${groupOf(each)}: ${each.label}`,
            describe(each, each.value),
            describe(each, each.default),
          ])}
        />
      )}
      <div class="signatures">
        <p>Installer</p>
        <p>Place and date</p>
        <p>Signature</p>
      </div>
    </div>
  );
}
