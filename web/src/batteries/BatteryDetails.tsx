import { useState } from 'preact/hooks';
import { change, type Schemas, type Status } from '../link/api';
import { nameOf } from '../link/state';
import { useLoaded } from '../link/useLoaded';
import { Controls } from '../parts/access';
import { useAction, useBorrowedFocus } from '../parts/actions';
import { hex, range, show } from '../parts/format';
import { CloseButton, Facts, Notice } from '../parts/layout';
import { BatteryHistory } from './BatteryHistory';
import { CellRow } from './Cells';
import { median } from './grid';

/** Not a dialog, which would cover the state control. */
export function BatteryDetails({ node, status, close }: { node: number; status?: Status; close: () => void }) {
  const { value: details, problem } = useLoaded<Schemas['BatteryDetails']>(`batteries/${node}`, undefined, 2000);
  const panel = useBorrowedFocus<HTMLElement>(node);
  const member = status?.batteries.find((battery) => battery.node === node);
  const faults = (all: Schemas['FaultReport'][] = []) => all.filter((fault) => fault.node === node);
  return (
    <section
      class="panel"
      ref={panel}
      tabIndex={-1}
      aria-label={nameOf(node, status)}
      onKeyDown={(event) => event.key === 'Escape' && close()}
    >
      <div class="heading">
        <h2>
          {nameOf(node, status)} <small>{member?.label}</small>
        </h2>
        <CloseButton label="Close" close={close} />
      </div>
      {faults(status?.alarms).map(({ code, message }) => (
        <Notice key={code} tone="alarm">
          {message}
        </Notice>
      ))}
      {faults(status?.warnings).map(({ code, message }) => (
        <Notice key={code} tone="warning">
          {message}
        </Notice>
      ))}
      <Notice tone="alarm">{problem ?? (!status && details?.alarms.join(', '))}</Notice>
      {details ? <Values details={details} /> : !problem && <p>Reading…</p>}
      {member && (
        <>
          <Controls>
            <LabelForm node={node} label={member.label ?? ''} />
          </Controls>
          <BatteryHistory node={node} />
        </>
      )}
    </section>
  );
}

function LabelForm({ node, label }: { node: number; label: string }) {
  const [typed, setTyped] = useState<string>();
  const action = useAction();
  const store = async () => {
    await change('PATCH', 'settings', { [`bank.labels.${node}`]: typed });
    return 'The label has been stored.';
  };
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        action.run(store);
      }}
    >
      <div class="row bottom">
        <label class="field">
          Label
          <input
            placeholder="such as Port, aft"
            value={typed ?? label}
            onInput={(event) => setTyped(event.currentTarget.value)}
          />
        </label>
        <button disabled={typed === undefined || typed.trim() === label}>Store the label</button>
      </div>
      {action.outcome}
    </form>
  );
}

function Values({ details }: { details: Schemas['BatteryDetails'] }) {
  const { values, cell_voltages_v: volts, cell_temperatures_c: celsius } = details;
  return (
    <>
      <Facts
        facts={[
          ['Voltage', show(values.voltage, 2, 'V')],
          ['Current', show(values.current, 1, 'A')],
          ['State of charge', show(values.soc, 0, '%')],
          ['State of health', show(values.health, 0, '%')],
          [
            'Temperature',
            range(values.cell_temperature_min ?? values.temperature, values.cell_temperature_max ?? values.temperature, 1, '°C'),
          ],
          ['Cells', range(values.cell_voltage_min, values.cell_voltage_max, 3, 'V')],
          ['Asks for', values.allows_charging === 0 ? 'No charge' : show(values.charge_request, 1, 'A')],
          ['Capacity', show(values.capacity, 0, 'Ah')],
          ['Cycles', show(values.cycles, 0)],
          ['Serial number', show(details.serial_number, 0)],
          ...identityOf(details),
        ]}
      />
      {details.model && <p>{details.model}</p>}
      {details.flags && details.flags.length > 0 && <p>Flags: {details.flags.join(', ')}.</p>}
      <h3>Cells, V</h3>
      {volts.length > 0 ? (
        <CellRow all={volts} usual={median(volts) ?? 0} />
      ) : (
        <p class="hint">It does not tell its single cells.</p>
      )}
      {celsius.length > 0 && <p class="hint">Its sensors, in °C: {celsius.map((each) => show(each, 1)).join(', ')}.</p>}
    </>
  );
}

/** Only CANopen batteries have one. */
function identityOf(details: Schemas['BatteryDetails']): [string, string][] {
  const codes = { 'Vendor id': details.vendor_id, 'Product code': details.product_code, Revision: details.revision };
  return Object.entries(codes).flatMap(([name, code]) => (code === null ? [] : [[name, hex(code)]]));
}
