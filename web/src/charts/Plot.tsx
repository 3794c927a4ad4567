import { useEffect, useRef } from 'preact/hooks';
import UPlot from 'uplot';
import { type Maybe, show } from '../parts/format';

// These read well on both the light and the dark background.
export const colours = {
  green: '#17a05d',
  blue: '#3387e6',
  orange: '#e07b18',
  violet: '#9668e8',
  grey: '#8792a0',
  red: '#e5484d',
};

export interface Trace {
  label: string;
  colour: string;
  look?: 'area' | 'dashed' | 'left bar' | 'right bar';
  values: Maybe[];
}

export interface Axis {
  values: number[];
  range: [number, number];
  steps: number[];
  tick: (x: number) => string;
  describe: (x: number) => string;
  /** Where the bank has tripped. */
  marks: number[];
}

export interface Scale {
  unit: string;
  decimals: number;
  /** It is always in sight. */
  including?: number[];
}

const height = 200;

/** It is drawn anew when `version` changes. */
export function Plot({ x, y, traces, version }: { x: Axis; y: Scale; traces: Trace[]; version: unknown[] }) {
  const holder = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const element = holder.current;
    if (!element) {
      return undefined;
    }

    const data: UPlot.AlignedData = [x.values, ...traces.map((trace) => trace.values.map((value) => value ?? null))];
    const plot = new UPlot(optionsFor(x, y, traces, element.clientWidth), data, element);
    const resizing = new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height }));
    resizing.observe(element);
    return () => {
      resizing.disconnect();
      plot.destroy();
    };
  }, version);
  const lastValues = traces.map(({ label, values }) => `${label}: last ${show(values.at(-1), y.decimals, y.unit)}`);
  return <div class="plot" ref={holder} role="img" aria-label={`${lastValues.join(', ')}. Trips marked: ${x.marks.length}`} />;
}

function optionsFor(x: Axis, y: Scale, traces: Trace[], width: number): UPlot.Options {
  const axis = { stroke: colours.grey, font: '12px system-ui', grid: { stroke: '#8882', width: 1 }, ticks: { show: false } };
  const last = x.values.at(-1);
  return {
    width,
    height,
    padding: [12, 14, 0, 0],
    cursor: { drag: { x: false }, y: false },
    scales: { x: { time: false, range: x.range }, y: { range: () => rangeOf(y, traces) } },
    axes: [
      { ...axis, size: 30, space: 64, grid: { show: false }, incrs: x.steps, values: (_, ticks) => ticks.map(x.tick) },
      { ...axis, size: 46, space: 36 },
    ],
    series: [
      // Without a cursor, the legend has the last sample.
      { label: ' ', value: (_, at: number | null) => (last === undefined ? 'Nothing yet' : x.describe(at ?? last)) },
      ...traces.map((trace) => seriesFor(trace, y)),
    ],
    hooks: { draw: [(plot) => drawMarks(plot, x.marks)] },
  };
}

function rangeOf({ decimals, including = [] }: Scale, traces: Trace[]): UPlot.Range.MinMax {
  const known = traces.flatMap((trace) => trace.values.filter((value) => value != null));
  const all = [...known, ...including];
  const [low, high] = all.length > 0 ? [Math.min(...all), Math.max(...all)] : [0, 1];
  const margin = Math.max((high - low) / 12, 2 * 10 ** -decimals);
  return [including.includes(low) ? low : low - margin, including.includes(high) && high > low ? high : high + margin];
}

function seriesFor({ label, colour, look, values }: Trace, y: Scale): UPlot.Series {
  const isBar = look === 'left bar' || look === 'right bar';
  return {
    label,
    stroke: colour,
    width: isBar ? 0 : 2,
    dash: look === 'dashed' ? [6, 4] : [],
    fill: isBar ? colour : look === 'area' ? `${colour}26` : undefined,
    paths: isBar ? UPlot.paths.bars?.({ size: [0.38, 28], align: look === 'left bar' ? -1 : 1, radius: 0.15 }) : undefined,
    points: { show: !isBar && values.length < 3, fill: colour },
    value: (_, value, __, index) => show(index === null ? values.at(-1) : value, y.decimals, y.unit),
  };
}

/** A line with a flag on top, so that it differs from a trace in more than its colour. */
function drawMarks(plot: UPlot, marks: number[]): void {
  const { ctx, bbox } = plot;
  const flag = 6 * devicePixelRatio;
  ctx.save();
  ctx.fillStyle = colours.red;
  for (const left of marks.map((mark) => plot.valToPos(mark, 'x', true))) {
    ctx.fillRect(left - devicePixelRatio / 2, bbox.top, devicePixelRatio, bbox.height);
    ctx.fill(new Path2D(`M${left - flag} ${bbox.top - flag}h${2 * flag}l${-flag} ${1.6 * flag}z`));
  }

  ctx.restore();
}
