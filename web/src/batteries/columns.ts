import type { Battery, Schemas } from '../link/api';
import { type Maybe, times } from '../parts/format';
import { median } from './grid';

export interface Row extends Battery {
  week?: Schemas['BatteryExtremes'];
}

export interface Column {
  name: string;
  unit: string;
  decimals: number;
  of: (battery: Row) => Maybe;
  /** How far from the median is still usual. */
  tolerance: (median: number) => number;
  /** Whether only a high value is a worry. */
  isWorseHigh?: boolean;
}

function spreadOf({ cell_voltage_min_v: low, cell_voltage_max_v: high }: Battery): Maybe {
  return low === null || high === null ? null : (high - low) * 1000;
}

const millivolts = { unit: 'mV', decimals: 0, isWorseHigh: true, tolerance: (usual: number) => Math.max(30, usual) };

export const columns: Column[] = [
  { name: 'Voltage', unit: 'V', decimals: 2, of: (row) => row.voltage_v, tolerance: (usual) => usual / 100 },
  { name: 'Current', unit: 'A', decimals: 1, of: (row) => row.current_a, tolerance: (usual) => Math.max(2, Math.abs(usual) / 4) },
  { name: 'SoC', unit: '%', decimals: 0, of: (row) => row.soc_percent, tolerance: () => 10 },
  { name: 'Temperature', unit: '°C', decimals: 1, of: (row) => row.temperature_max_c, tolerance: () => 5 },
  { name: 'Lowest cell', unit: 'V', decimals: 3, of: (row) => row.cell_voltage_min_v, tolerance: () => 0.04 },
  { name: 'Cell spread', ...millivolts, of: spreadOf },
  { name: 'Worst spread in 7 days', ...millivolts, of: (row) => times(row.week?.cell_spread_max_v, 1000) },
  {
    name: 'Worst sag in 7 days',
    ...millivolts,
    of: (row) => times(row.week?.below_mean_max_v, 1000),
    tolerance: (usual) => Math.max(150, 2 * usual),
  },
  { name: 'Health', unit: '%', decimals: 0, of: (row) => row.health_percent, tolerance: () => 10 },
];

/** Gives "▲" or "▼" for a battery that is far from the others in this column. */
export function markerFor(column: Column, rows: Row[]): (row: Row) => string {
  const usual = median(rows.map(column.of));
  return (row) => {
    const value = column.of(row);
    if (usual === undefined || value == null || Math.abs(value - usual) <= column.tolerance(usual)) {
      return '';
    }

    return value > usual ? '▲' : column.isWorseHigh ? '' : '▼';
  };
}
