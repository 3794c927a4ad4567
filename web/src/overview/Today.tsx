import type { Schemas } from '../link/api';
import { useLoaded } from '../link/useLoaded';
import { localTime, range, show } from '../parts/format';
import { Card, Facts } from '../parts/layout';

const everyMs = 30_000;

export function Today() {
  const today = useLoaded<Schemas['DayTotals'][]>('days?days=1', undefined, everyMs).value?.[0];
  const history = useLoaded<Schemas['HistoryPoint'][]>('history?seconds=86400&points=96', undefined, 10 * everyMs).value;
  return (
    <Card
      title="Today"
      tools={
        <a class="button plain" href="#charts">
          All charts
        </a>
      }
    >
      <Facts
        large
        facts={[
          ['Charged', show(today?.charged_kwh, 1, 'kWh')],
          ['Used', show(today?.discharged_kwh, 1, 'kWh')],
        ]}
      />
      <Sparkline points={history?.filter((point) => point.soc_percent !== null) ?? []} />
    </Card>
  );
}

function Sparkline({ points }: { points: Schemas['HistoryPoint'][] }) {
  const [first, last] = [points[0], points.at(-1)];
  if (!first || !last || first === last) {
    return <p class="spark empty hint">The state of charge of the last 24 hours will be drawn here.</p>;
  }

  const start = Date.parse(first.time);
  const length = Date.parse(last.time) - start;
  const percents = points.map((point) => point.soc_percent ?? 0);
  const line = points.map((point, i) => `${(100 * (Date.parse(point.time) - start)) / length},${100 - (percents[i] ?? 0)}`);
  return (
    <>
      <svg class="spark" viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
        <path class="area" d={`M0,100L${line.join('L')}V100z`} />
        <path d={`M${line.join('L')}`} />
      </svg>
      <small class="hint">
        State of charge {length > 23 * 3_600_000 ? 'over 24 hours' : `since ${localTime(first.time).slice(11, 16)}`}:{' '}
        {range(Math.min(...percents), Math.max(...percents), 0, '%')}
      </small>
    </>
  );
}
