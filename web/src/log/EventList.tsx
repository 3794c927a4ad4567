import type { Schemas } from '../link/api';
import { localTime, words } from '../parts/format';
import { Icon } from '../parts/Icon';
import type { Tone } from '../parts/layout';

type Logged = Schemas['EventReport'];

const tones: Record<string, Tone> = {
  alarm_raised: 'alarm',
  warning_raised: 'warning',
  command_refused: 'warning',
  alarm_cleared: 'good',
  warning_cleared: 'good',
};

const headings: Record<string, string> = {
  alarm_raised: 'Alarm',
  warning_raised: 'Warning',
  alarm_cleared: 'Alarm ended',
  warning_cleared: 'Warning ended',
  state_changed: 'State',
  command_accepted: 'Command',
};

const sameMomentMs = 10_000;

export function EventList({ events }: { events: Logged[] }) {
  return (
    <ol class="events">
      {folded(events).map(([event, ...others]) => (
        <li key={event.sequence} class={tones[event.kind] ?? 'neutral'}>
          <Icon name={tones[event.kind] ?? 'neutral'} />
          <div>
            <strong>
              {headings[event.kind] ?? words(event.kind)}: {event.code}.
            </strong>{' '}
            {event.message}
            {others.length > 0 && (
              <details>
                <summary>{others.length} more like it</summary>
                {others.map((other) => (
                  <p key={other.sequence}>{other.message}</p>
                ))}
              </details>
            )}
          </div>
          <time>{localTime(event.time)}</time>
        </li>
      ))}
    </ol>
  );
}

/** The same thing for one battery after another is one entry. */
function folded(events: Logged[]): [Logged, ...Logged[]][] {
  const entries: [Logged, ...Logged[]][] = [];
  for (const event of events) {
    const entry = entries.at(-1);
    if (entry && isLike(entry[0], event)) {
      entry.push(event);
    } else {
      entries.push([event]);
    }
  }

  return entries;
}

function isLike(one: Logged, other: Logged): boolean {
  const isAtOnce = Math.abs(Date.parse(one.time) - Date.parse(other.time)) < sameMomentMs;
  return one.kind === other.kind && one.code === other.code && one.node !== other.node && isAtOnce;
}
