import { useState } from 'preact/hooks';
import { get, type Schemas, type Status } from '../link/api';
import { nameOf } from '../link/state';
import { useLoaded } from '../link/useLoaded';
import { useAction } from '../parts/actions';
import { saveCsv } from '../parts/download';
import { localTime } from '../parts/format';
import { Card, Notice } from '../parts/layout';
import { EventList } from './EventList';

type Logged = Schemas['EventReport'];

const pageSize = 30;

const kinds: [kinds: string, name: string][] = [
  ['', 'Everything'],
  ['alarm_raised,alarm_cleared', 'Alarms'],
  ['warning_raised,warning_cleared', 'Warnings'],
  ['state_changed,started,stopped,string_changed', 'States'],
  ['command_accepted,command_refused,heater_command,string_command', 'Commands'],
  ['setting_changed,renumbered,scan_finished,scan_failed', 'Changes'],
];

export function Events({ status }: { status: Status }) {
  const [filter, setFilter] = useState({ kind: '', battery: '', search: '' });
  // Where each older page that has been opened ends.
  const [pages, setPages] = useState<number[]>([]);
  const query = new URLSearchParams(Object.entries(filter).filter(([, value]) => value.trim() !== '')).toString();
  const before = pages.at(-1);
  const { value: events, problem } = useLoaded<Logged[]>(
    `events?limit=${pageSize}&${query}${before ? `&before=${before}` : ''}`,
    before ?? status.newest_event,
  );
  const action = useAction();
  const narrow = (change: Partial<typeof filter>) => {
    setFilter({ ...filter, ...change });
    setPages([]);
  };
  const oldest = events?.length === pageSize ? events[0] : undefined;
  return (
    <Card
      wide
      title="Events"
      tools={
        <button type="button" disabled={action.isBusy} onClick={() => action.run(() => exportAll(query))}>
          {action.isBusy ? 'Exporting…' : 'Export CSV'}
        </button>
      }
    >
      <div class="filters">
        <label class="field">
          Show
          <select value={filter.kind} onChange={(event) => narrow({ kind: event.currentTarget.value })}>
            {kinds.map(([value, name]) => (
              <option key={name} value={value}>
                {name}
              </option>
            ))}
          </select>
        </label>
        <label class="field">
          Of
          <select value={filter.battery} onChange={(event) => narrow({ battery: event.currentTarget.value })}>
            <option value="">The whole bank</option>
            {status.batteries.map(({ node, label }) => (
              <option key={node} value={node}>
                {nameOf(node, status)} {label}
              </option>
            ))}
          </select>
        </label>
        <label class="field">
          With the text
          <input type="search" value={filter.search} onInput={(event) => narrow({ search: event.currentTarget.value })} />
        </label>
      </div>
      <Notice tone="alarm">{problem}</Notice>
      {action.outcome}
      {events?.length === 0 && <p>No event fits.</p>}
      <EventList events={events?.toReversed() ?? []} />
      <div class="row end">
        <button type="button" disabled={pages.length === 0} onClick={() => setPages(pages.slice(0, -1))}>
          Newer
        </button>
        <button type="button" disabled={!oldest} onClick={() => oldest && setPages([...pages, oldest.sequence])}>
          Older
        </button>
      </div>
    </Card>
  );
}

async function exportAll(query: string): Promise<void> {
  const partSize = 500;
  const all: Logged[] = [];
  for (let isWhole = false; !isWhole;) {
    const part = await get<Logged[]>(`events?limit=${partSize}&after=${all.at(-1)?.sequence ?? 0}&${query}`);
    all.push(...part);
    isWhole = part.length < partSize;
  }

  saveCsv(
    'events',
    ['sequence', 'time', 'kind', 'code', 'node', 'source', 'message'],
    all.map((event) => [event.sequence, localTime(event.time), event.kind, event.code, event.node, event.source, event.message]),
  );
}
