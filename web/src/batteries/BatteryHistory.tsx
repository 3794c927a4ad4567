import { colours } from '../charts/Plot';
import { type Chart, PeriodChoice, TimePlot, usePeriod } from '../charts/TimePlot';
import type { Schemas } from '../link/api';
import { type Maybe, times } from '../parts/format';
import { Notice } from '../parts/layout';

type Point = Schemas['BatteryPoint'];

function beside(own: (point: Point) => Maybe, all: (point: Point) => Maybe): Chart<Point>['traces'] {
  return [
    { label: 'This one', colour: colours.blue, of: own },
    { label: 'Mean of all (dashed)', colour: colours.grey, look: 'dashed', of: all },
  ];
}

const charts: Chart<Point>[] = [
  {
    title: 'Cell spread',
    unit: 'mV',
    decimals: 0,
    including: [0],
    traces: beside(
      (point) => times(point.cell_spread_v, 1000),
      (point) => times(point.bank_cell_spread_v, 1000),
    ),
  },
  {
    title: 'Voltage',
    unit: 'V',
    decimals: 2,
    traces: beside(
      (point) => point.voltage_v,
      (point) => point.bank_voltage_v,
    ),
  },
  {
    title: 'State of charge',
    unit: '%',
    decimals: 0,
    traces: beside(
      (point) => point.soc_percent,
      (point) => point.bank_soc_percent,
    ),
  },
  {
    title: 'Temperature',
    unit: '°C',
    decimals: 1,
    traces: beside(
      (point) => point.temperature_max_c,
      (point) => point.bank_temperature_max_c,
    ),
  },
];

/** A weak battery shows as a line that leaves the others'. */
export function BatteryHistory({ node }: { node: number }) {
  const period = usePeriod<Point>(`batteries/${node}/history`);
  return (
    <>
      <h3>History</h3>
      <PeriodChoice period={period} longestDays={60} />
      <Notice tone="alarm">{period.problem}</Notice>
      {charts.map((chart) => (
        <div key={chart.title}>
          <h4>
            {chart.title}, {chart.unit}
          </h4>
          <TimePlot chart={chart} period={period} storedEverySeconds={300} />
        </div>
      ))}
    </>
  );
}
