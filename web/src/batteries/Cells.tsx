import { useMemo } from 'preact/hooks';
import type { Schemas, Status } from '../link/api';
import { nameOf } from '../link/state';
import { useLoaded } from '../link/useLoaded';
import { duration, millivolts, show } from '../parts/format';
import { Facts, Notice } from '../parts/layout';
import { median } from './grid';

type Reading = Schemas['CellsReport'];

/** From here on a cell has its full colour, and a mark. */
const farVolts = 0.04;

export function Cells({ status, select }: { status: Status; select: (node: number) => void }) {
  const { value: readings = [], problem } = useLoaded<Reading[]>('cells', undefined, 2000);
  const present = status.batteries.filter((battery) => battery.present);
  const names = present.map(({ node, label }) => `${node} ${label ?? ''}`).join();

  // Two thousand cells are drawn when they have been read, and not with each status.
  const drawn = useMemo(() => <CellGrid readings={readings} status={status} select={select} />, [readings, names]);
  if (status.substrings) {
    return <p>A main controller knows only each substring’s lowest and highest cell. Each substring’s own page has them all.</p>;
  }

  return (
    <>
      <Notice tone="alarm">{problem}</Notice>
      {readings.length < present.length && (
        <label class="row">
          Reading the cells: {readings.length} of {present.length} batteries
          <progress max={present.length} value={readings.length} />
        </label>
      )}
      {drawn}
    </>
  );
}

function CellGrid({ readings, status, select }: { readings: Reading[]; status: Status; select: (node: number) => void }) {
  const cells = readings
    .flatMap(({ node, voltages_v: all }) => all.flatMap((volts, i) => (volts === null ? [] : [{ node, number: i + 1, volts }])))
    .sort((a, b) => a.volts - b.volts);
  const [lowest, highest] = [cells[0], cells.at(-1)];
  const usual = median(cells.map((cell) => cell.volts));
  if (!lowest || !highest || usual === undefined) {
    return readings.length > 0 ? <p>These batteries do not tell their single cells.</p> : null;
  }

  const place = (cell: typeof lowest) => `${show(cell.volts, 3, 'V')}, cell ${cell.number} of battery ${cell.node}`;
  const oldestSeconds = Math.max(...readings.map((reading) => reading.age_s));
  return (
    <>
      <Facts
        facts={[
          ['Lowest', place(lowest)],
          ['Highest', place(highest)],
          ['Median', `${show(usual, 3, 'V')} of ${cells.length} cells`],
          ['Oldest reading', oldestSeconds < 90 ? `${oldestSeconds} s ago` : `${duration(oldestSeconds)} ago`],
        ]}
      />
      <div class="bank-cells" style={{ '--cells': Math.max(...readings.map((reading) => reading.voltages_v.length)) }}>
        {readings.map(({ node, voltages_v: all }) => (
          <div key={node}>
            <button type="button" class="plain" onClick={() => select(node)}>
              {nameOf(node)} <small>{status.batteries.find((battery) => battery.node === node)?.label}</small>
            </button>
            <CellRow all={all} usual={usual} />
          </div>
        ))}
      </div>
      <p class="hint">
        Blue is below the median, and orange above it. ▲ and ▼ mark {millivolts(farVolts)} or more. The batteries are read one
        after the other, so they also differ when the load changes.
      </p>
    </>
  );
}

export function CellRow({ all, usual }: { all: (number | null)[]; usual: number }) {
  return (
    <ol class="cells">
      {all.map((volts, i) => {
        const share = Math.max(-1, Math.min(1, ((volts ?? usual) - usual) / farVolts));
        return (
          <li key={i} class={share < 0 ? 'low' : 'high'} style={{ '--share': Math.abs(share) }} title={`Cell ${i + 1}`}>
            {share === 1 && '▲'}
            {share === -1 && '▼'}
            {show(volts, 3)}
          </li>
        );
      })}
    </ol>
  );
}
