import { useState } from 'preact/hooks';
import type { Battery, Status } from '../link/api';
import { saveCsv } from '../parts/download';
import { Card, Choice } from '../parts/layout';
import { BatteryDetails } from './BatteryDetails';
import { BatteryTable } from './BatteryTable';
import { Cells } from './Cells';
import { Strings } from './Strings';

const exported = [
  'node',
  'string',
  'present',
  'serial_number',
  'voltage_v',
  'current_a',
  'soc_percent',
  'health_percent',
  'temperature_min_c',
  'temperature_max_c',
  'cell_voltage_min_v',
  'cell_voltage_max_v',
  'charge_request_a',
  'label',
] satisfies (keyof Battery)[];

export function Batteries({ status }: { status: Status }) {
  const [view, setView] = useState<'table' | 'cells'>('table');
  const [selected, select] = useState<number>();
  const exportAll = () =>
    saveCsv(
      'batteries',
      exported,
      status.batteries.map((battery) => exported.map((column) => battery[column])),
    );
  if (status.batteries.length === 0) {
    return (
      <Card wide title="Batteries">
        <p>No batteries are known yet.</p>
        <a class="button primary" href="#commissioning">
          Set up the bank
        </a>
      </Card>
    );
  }

  return (
    <>
      {status.substrings && <Strings report={status.substrings} />}
      <Card
        wide
        title={status.substrings ? 'The substrings compared' : `Batteries, ${status.bank.series}S${status.bank.parallel}P`}
        tools={
          <>
            <Choice
              label="Show"
              options={[
                ['table', 'Table'],
                ['cells', 'Every cell'],
              ]}
              value={view}
              choose={setView}
            />
            <button type="button" onClick={exportAll}>
              Export CSV
            </button>
          </>
        }
      >
        {view === 'table' ? <BatteryTable status={status} select={select} /> : <Cells status={status} select={select} />}
      </Card>
      {selected !== undefined && (
        <BatteryDetails key={selected} node={selected} status={status} close={() => select(undefined)} />
      )}
    </>
  );
}
