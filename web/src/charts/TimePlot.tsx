import { useState } from 'preact/hooks';
import type { Schemas } from '../link/api';
import { type Loaded, useLoaded } from '../link/useLoaded';
import { localTime, type Maybe } from '../parts/format';
import { Choice } from '../parts/layout';
import { Plot, type Scale, type Trace } from './Plot';

export const hour = 3600;
export const day = 24 * hour;

const points = 360;
const sampleSeconds = 10;

/** Fewer than these make no chart, so a new bank starts with the last hour. */
const enoughPoints = 15;

export interface Chart<T> extends Scale {
  title: string;
  traces: (Omit<Trace, 'values'> & { of: (point: T) => Maybe })[];
}

export interface Period<T> extends Loaded<T[]> {
  seconds: number;
  choose: (seconds: number) => void;
  trips?: Schemas['TripReport'][];
}

/** A route's history for the time that the user has chosen, and the trips to mark in it. */
export function usePeriod<T>(route: string): Period<T> {
  const [chosen, choose] = useState<number>();
  const query = (seconds: number) => `${route}?seconds=${seconds}&points=${points}`;
  const lastDay = useLoaded<T[]>(chosen === undefined ? query(day) : null, undefined, 240_000);
  const isNew = lastDay.value !== undefined && lastDay.value.length < enoughPoints;
  const seconds = chosen ?? (isNew ? hour : day);
  const everyMs = 1000 * Math.max(sampleSeconds, seconds / points);
  const other = useLoaded<T[]>(chosen !== undefined || isNew ? query(seconds) : null, undefined, everyMs);
  const trips = useLoaded<Schemas['TripReport'][]>('trips?limit=200', undefined, everyMs).value;
  return { ...(chosen !== undefined || isNew ? other : lastDay), seconds, choose, trips };
}

export function PeriodChoice({ period, longestDays }: { period: Period<unknown>; longestDays: number }) {
  const options: [number, string][] = [
    [hour, '1 h'],
    [6 * hour, '6 h'],
    [day, '24 h'],
    [7 * day, '7 days'],
    [longestDays * day, `${longestDays} days`],
  ];
  return <Choice label="Time shown" options={options} value={period.seconds} choose={period.choose} />;
}

export function TimePlot<T extends { time: string }>({
  chart,
  period,
  storedEverySeconds = sampleSeconds,
}: {
  chart: Chart<T>;
  period: Period<T>;
  storedEverySeconds?: number;
}) {
  const rows = withGaps(period.value ?? [], Math.max(storedEverySeconds, period.seconds / points));

  // The controller's clock may be wrong, or long past.
  const end = rows.at(-1)?.[0] ?? secondsOf({ time: new Date().toISOString() });
  const start = Math.min(rows[0]?.[0] ?? end, end - 120);
  const isLong = end - start > 2 * day;

  // A trip may be newer than the last sample.
  const marks = (period.trips ?? []).map(secondsOf).filter((time) => time >= start);
  const text = (time: number) => new Date(time * 1000).toISOString().replace('T', ' ');
  return (
    <Plot
      x={{
        values: rows.map(([time]) => time),
        range: [start, end],
        steps: isLong
          ? [1, 2, 5, 10, 20].map((days) => days * day)
          : [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720].map((minutes) => minutes * 60),
        tick: (time) => (isLong ? text(time).slice(5, 10) : text(time).slice(11, 16)),
        describe: (time) => text(time).slice(0, 16),
        marks: marks.map((time) => Math.min(time, end)),
      }}
      y={chart}
      traces={chart.traces.map((trace) => ({ ...trace, values: rows.map(([, point]) => point && trace.of(point)) }))}
      version={[period.value, marks.length]}
    />
  );
}

/** By the clock on the wall, so that ticks fall on its whole hours and days. */
function secondsOf({ time }: { time: string }): number {
  return Date.parse(`${localTime(time).replace(' ', 'T')}Z`) / 1000;
}

/** No line is drawn across a time when the controller was not running. */
function withGaps<T extends { time: string }>(history: T[], stepSeconds: number): [number, T | null][] {
  const rows: [number, T | null][] = [];
  for (const point of history) {
    // Where the clocks go back, an hour comes twice.
    const before = rows.at(-1)?.[0] ?? -Infinity;
    const time = Math.max(secondsOf(point), before + 1);
    if (rows.length > 0 && time - before > 2.5 * stepSeconds) {
      rows.push([time - stepSeconds, null]);
    }

    rows.push([time, point]);
  }

  return rows;
}
