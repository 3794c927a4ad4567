import type { Schemas } from '../link/api';
import { saveCsv } from '../parts/download';
import { localTime, times } from '../parts/format';
import { Card, Notice } from '../parts/layout';
import { Energy } from './Energy';
import { colours } from './Plot';
import { type Chart, PeriodChoice, TimePlot, usePeriod } from './TimePlot';

type Point = Schemas['HistoryPoint'];

const charts: Chart<Point>[] = [
  {
    title: 'Power',
    unit: 'kW',
    decimals: 2,
    including: [0],
    traces: [{ label: 'Into the bank', colour: colours.blue, look: 'area', of: (point) => times(point.power_w, 0.001) }],
  },
  {
    title: 'State of charge',
    unit: '%',
    decimals: 0,
    including: [0, 100],
    traces: [{ label: 'Bank', colour: colours.green, look: 'area', of: (point) => point.soc_percent }],
  },
  {
    title: 'Cell spread',
    unit: 'mV',
    decimals: 0,
    including: [0],
    traces: [
      {
        label: 'Highest cell less lowest',
        colour: colours.violet,
        look: 'area',
        of: (point) => times(point.cell_spread_v, 1000),
      },
    ],
  },
  {
    title: 'Temperature',
    unit: '°C',
    decimals: 1,
    traces: [
      { label: 'Coldest', colour: colours.blue, of: (point) => point.temperature_min_c },
      { label: 'Hottest (dashed)', colour: colours.orange, look: 'dashed', of: (point) => point.temperature_max_c },
    ],
  },
  { title: 'Voltage', unit: 'V', decimals: 2, traces: [{ label: 'Bank', colour: colours.blue, of: (point) => point.voltage_v }] },
  {
    title: 'Current',
    unit: 'A',
    decimals: 1,
    including: [0],
    traces: [
      { label: 'Measured', colour: colours.blue, of: (point) => point.current_a },
      { label: 'Charge limit (dashed)', colour: colours.orange, look: 'dashed', of: (point) => point.charge_limit_a },
    ],
  },
];

const columns = [
  'voltage_v',
  'current_a',
  'soc_percent',
  'temperature_min_c',
  'temperature_max_c',
  'charge_limit_a',
  'discharge_limit_a',
  'power_w',
  'cell_spread_v',
] satisfies (keyof Point)[];

export function Charts() {
  const period = usePeriod<Point>('history');
  const exportAll = () => {
    const rows = period.value?.map((point) => [localTime(point.time), ...columns.map((column) => point[column])]);
    saveCsv('history', ['time', ...columns], rows ?? []);
  };
  const cards = charts.map((chart) => (
    <Card key={chart.title} title={`${chart.title},\u00a0${chart.unit}`}>
      <TimePlot chart={chart} period={period} />
    </Card>
  ));
  return (
    <>
      <div class="wide toolbar">
        <PeriodChoice period={period} longestDays={30} />
        <span class="hint key">A red line is a trip</span>
        <button type="button" disabled={!period.value} onClick={exportAll}>
          Export CSV
        </button>
      </div>
      <Notice tone="alarm">{period.problem}</Notice>
      {cards.slice(0, 2)}
      <Energy />
      {cards.slice(2)}
    </>
  );
}
