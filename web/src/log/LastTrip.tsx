import type { Schemas, Status } from '../link/api';
import { useLoaded } from '../link/useLoaded';
import { localTime } from '../parts/format';
import { Icon } from '../parts/Icon';
import { Card, Notice } from '../parts/layout';
import { EventList } from './EventList';
import { Download } from './Recordings';

const leadUpMs = 600_000;

export function LastTrip({ status }: { status: Status }) {
  // Its recording is saved a moment after it.
  const { value: trips, problem } = useLoaded<Schemas['TripReport'][]>('trips?limit=1', status.counters.trips, 5000);
  const trip = trips?.[0];
  const before = useLoaded<Schemas['EventReport'][]>(trip ? `events?limit=4&before=${trip.sequence}` : null).value ?? [];
  if (!trip) {
    return (
      <Card wide title="Last trip">
        <Notice tone="alarm">{problem}</Notice>
        {trips && <p>The log holds no trip. A trip is an alarm that switches the bank off.</p>}
      </Card>
    );
  }

  const stands = status.alarms.some(({ code, node }) => code === trip.code && node === trip.node);
  const leadUp = before.filter((event) => Date.parse(trip.time) - Date.parse(event.time) < leadUpMs);
  return (
    <Card wide title="Last trip" tools={<time>{localTime(trip.time)}</time>}>
      <div class={`summary ${stands ? 'alarm' : 'neutral'}`}>
        <Icon name="alarm" />
        <div>
          <h3>{trip.message}</h3>
          <p>{stands ? 'That alarm still stands.' : 'That alarm has ended.'}</p>
          <div class="row">
            {trip.recording ? (
              <Download name={trip.recording}>Save its recording</Download>
            ) : (
              <span class="hint">No recording of it is kept.</span>
            )}
          </div>
        </div>
      </div>
      {leadUp.length > 0 && (
        <details>
          <summary>What happened just before</summary>
          <EventList events={leadUp.toReversed()} />
        </details>
      )}
    </Card>
  );
}
