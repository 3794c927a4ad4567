import { useState } from 'preact/hooks';
import type { Schemas, Status } from '../link/api';
import { nameOf } from '../link/state';
import { useLoaded } from '../link/useLoaded';
import { runs, show } from '../parts/format';
import { Icon } from '../parts/Icon';
import { columns, markerFor, type Row } from './columns';
import { conditionOf, toneOf } from './grid';

type Key = (row: Row) => number | null | undefined;

const severities = { alarm: 0, warning: 1, neutral: 2, good: 2 };

export function BatteryTable({ status, select }: { status: Status; select: (node: number) => void }) {
  const [order, setOrder] = useState({ by: 'Battery', isRising: true });
  const week = useLoaded<Schemas['BatteryExtremes'][]>('extremes?seconds=604800', undefined, 60_000).value;
  const rows = status.batteries.map((battery): Row => ({ ...battery, week: week?.find(({ node }) => node === battery.node) }));
  const shown = columns
    .filter((column) => rows.some((row) => column.of(row) != null))
    .map((column) => ({ ...column, mark: markerFor(column, rows) }));
  const keys = new Map<string, Key>([
    ['Battery', (row) => row.node],
    ['Condition', (row) => severities[toneOf(row)]],
    ['String', (row) => row.string],
    ...shown.map(({ name, of }): [string, Key] => [name, of]),
  ]);
  const worries = [{ name: 'Condition', mark: (row: Row) => (toneOf(row) === 'good' ? '' : '!') }, ...shown].flatMap(
    ({ name, mark }) => {
      const nodes = rows.filter((row) => mark(row) !== '').map((row) => row.node);
      return nodes.length > 0 ? [`${runs(nodes)} (${name})`] : [];
    },
  );
  return (
    <>
      <p>{worries.length > 0 ? `Standing out: ${worries.join('; ')}.` : 'None stands out.'}</p>
      <div class="sheet" role="region" aria-label="Table of batteries" tabIndex={0}>
        <table>
          <thead>
            <tr>
              {[...keys.keys()].map((name) => (
                <th
                  key={name}
                  scope="col"
                  aria-sort={name !== order.by ? undefined : order.isRising ? 'ascending' : 'descending'}
                >
                  <button type="button" onClick={() => setOrder({ by: name, isRising: name !== order.by || !order.isRising })}>
                    {name}
                  </button>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {sorted(rows, keys.get(order.by), order.isRising).map((row) => (
              <tr key={row.node}>
                <th scope="row">
                  <button type="button" onClick={() => select(row.node)}>
                    {nameOf(row.node, status)} <small>{row.label}</small>
                  </button>
                </th>
                <td class={`condition ${toneOf(row)}`}>
                  <Icon name={toneOf(row)} /> {conditionOf(row)}
                </td>
                <td>{show(row.string, 0)}</td>
                {shown.map(({ name, of, mark, decimals, unit }) => (
                  <td key={name} class={mark(row) && 'marked'}>
                    {mark(row)} {show(of(row), decimals, unit)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <p class="hint">
        ▲ and ▼ mark a value that is far from the other batteries’. The cell spread is the difference between a battery’s own
        highest and lowest cell. Its sag is how far its voltage was below the mean of all.
      </p>
    </>
  );
}

/** What is not known comes last, whichever way is up. */
function sorted(rows: Row[], key: Key | undefined, isRising: boolean): Row[] {
  const rankOf = (row: Row) => {
    const value = key?.(row);
    return value == null ? Number.MAX_VALUE : isRising ? value : -value;
  };
  return rows.toSorted((a, b) => rankOf(a) - rankOf(b));
}
