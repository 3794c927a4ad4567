import type { Battery, Status } from '../link/api';
import type { Tone } from '../parts/layout';

/** A string's number is null while the layout does not fit. A controller's "batteries" are its string BCIs. */
export function stringsOf({ batteries, substrings }: Status): [number | null, Battery[]][] {
  const names = new Set(batteries.map((battery) => battery.string));
  return substrings ? [[null, batteries]] : [...names].map((name) => [name, batteries.filter(({ string }) => string === name)]);
}

export function toneOf({ present, flags }: Battery): Tone {
  if (!present || flags.includes('alarm')) {
    return 'alarm';
  }

  return flags.includes('warning') ? 'warning' : 'good';
}

export function conditionOf(battery: Battery): string {
  return battery.present ? { good: 'Fine', neutral: 'Fine', warning: 'Warning', alarm: 'Alarm' }[toneOf(battery)] : 'No data';
}

export function median(values: (number | null | undefined)[]): number | undefined {
  const sorted = values.filter((value) => value != null).sort((a, b) => a - b);
  const [low, high] = [sorted[(sorted.length - 1) >> 1], sorted[sorted.length >> 1]];
  return low === undefined || high === undefined ? undefined : (low + high) / 2;
}
