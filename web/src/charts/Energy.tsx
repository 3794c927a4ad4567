import { useState } from 'preact/hooks';
import type { Schemas } from '../link/api';
import { useLoaded } from '../link/useLoaded';
import { saveCsv } from '../parts/download';
import { Card, Choice, Notice } from '../parts/layout';
import { colours, Plot } from './Plot';

type Day = Schemas['DayTotals'];

const spans: [days: number, name: string][] = [
  [31, 'Days'],
  [731, 'Months'],
  [7320, 'Years'],
];

/** How much of a date, such as 2026-12-25, names the bar that it belongs to. */
const nameLengths: Record<number, number> = { 31: 10, 731: 7, 7320: 4 };

const fewestBars = 7;

export function Energy() {
  const [count, setCount] = useState(31);
  const { value: days, problem } = useLoaded<Day[]>(`days?days=${count}`, undefined, 60_000);
  const bars = barsOf(days ?? [], nameLengths[count] ?? 10);
  const total = (field: 'charged_kwh' | 'discharged_kwh') => bars.map(([, own]) => own.reduce((sum, day) => sum + day[field], 0));
  const exportAll = () => saveCsv('days', Object.keys(days?.[0] ?? {}), days?.map((day) => Object.values(day)) ?? []);
  return (
    <Card
      wide
      title={'Energy,\u00a0kWh'}
      tools={
        <>
          <Choice label="One bar for each of" options={spans} value={count} choose={setCount} />
          <button type="button" disabled={!days?.length} onClick={exportAll}>
            Export days
          </button>
        </>
      }
    >
      <Notice tone="alarm">{problem}</Notice>
      <Plot
        x={{
          values: bars.map((_, i) => i),
          range: [Math.min(0, bars.length - fewestBars) - 0.6, bars.length - 0.4],
          steps: [1, 2, 3, 4, 7, 14],
          tick: (i) => bars[i]?.[0].slice(count === 31 ? 5 : 0) ?? '',
          describe: (i) => bars[i]?.[0] ?? '',
          marks: bars.flatMap(([, own], i) => (own.some((day) => day.trips) ? [i] : [])),
        }}
        y={{ unit: 'kWh', decimals: 2, including: [0] }}
        traces={[
          { label: 'Charged (left)', colour: colours.green, look: 'left bar', values: total('charged_kwh') },
          { label: 'Used (right)', colour: colours.blue, look: 'right bar', values: total('discharged_kwh') },
        ]}
        version={[days]}
      />
    </Card>
  );
}

/** From the first day to the last. A time without the controller keeps its place. */
function barsOf(days: Day[], nameLength: number): [name: string, days: Day[]][] {
  const bars = new Map<string, Day[]>();
  const last = Date.parse(days.at(-1)?.day ?? '');
  for (let time = Date.parse(days[0]?.day ?? ''); time <= last; time += 86_400_000) {
    bars.set(new Date(time).toISOString().slice(0, nameLength), []);
  }

  for (const day of days) {
    bars.get(day.day.slice(0, nameLength))?.push(day);
  }

  return [...bars];
}
