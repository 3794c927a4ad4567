import type { Status } from '../link/api';
import { saveCsv } from '../parts/download';
import { show } from '../parts/format';
import { Card, Facts } from '../parts/layout';
import { Events } from './Events';
import { LastTrip } from './LastTrip';
import { Recordings } from './Recordings';

export function Log({ status }: { status: Status }) {
  return (
    <>
      <LastTrip status={status} />
      <Events status={status} />
      <Counters counters={status.counters} />
      <Recordings />
    </>
  );
}

function Counters({ counters }: Pick<Status, 'counters'>) {
  return (
    <Card
      title="Counters"
      tools={
        <button type="button" onClick={() => saveCsv('counters', ['counter', 'value'], Object.entries(counters))}>
          Export CSV
        </button>
      }
    >
      <Facts
        facts={[
          ['Charged', `${show(counters.charged_ah, 1, 'Ah')}, ${show(counters.charged_kwh, 2, 'kWh')}`],
          ['Discharged', `${show(counters.discharged_ah, 1, 'Ah')}, ${show(counters.discharged_kwh, 2, 'kWh')}`],
          ['Cycles', show(counters.cycles, 1)],
          ['Trips', show(counters.trips, 0)],
          ['Main high closes', show(counters.main_high_closes, 0)],
          ['Main low closes', show(counters.main_low_closes, 0)],
          ['Pre-charge closes', show(counters.precharge_closes, 0)],
        ]}
      />
    </Card>
  );
}
