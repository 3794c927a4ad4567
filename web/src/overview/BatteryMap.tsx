import { stringsOf, toneOf } from '../batteries/grid';
import type { Status } from '../link/api';
import { range, show } from '../parts/format';
import { Card, Facts } from '../parts/layout';

const mostWithNumbers = 32;

/** Each battery as a small gauge, string by string. */
export function BatteryMap({ status }: { status: Status }) {
  const { bank, batteries } = status;
  const present = batteries.filter((battery) => battery.present).length;
  const kind = status.substrings ? 'strings' : 'batteries';
  return (
    <Card
      title={status.substrings ? 'Substrings' : 'Batteries'}
      tools={
        <a class="button plain" href="#batteries">
          All {kind}
        </a>
      }
    >
      <div
        class={batteries.length > mostWithNumbers ? 'map small' : 'map'}
        role="img"
        aria-label={`${present} of ${batteries.length} ${kind} answer`}
      >
        {stringsOf(status).map(([name, members]) => (
          <div key={name}>
            {members.map((battery) => (
              <span key={battery.node} class={toneOf(battery)} title={battery.label ?? undefined}>
                <i style={{ '--level': `${battery.soc_percent ?? 0}%` }} />
                <small>
                  {battery.node}
                  {toneOf(battery) !== 'good' && '!'}
                </small>
              </span>
            ))}
          </div>
        ))}
      </div>
      <Facts
        facts={[
          ['Temperature', range(bank.temperature_min_c, bank.temperature_max_c, 0, '°C')],
          ['Cells', range(bank.cell_voltage_min_v, bank.cell_voltage_max_v, 3, 'V')],
          ['Layout', `${bank.series}S${bank.parallel}P, ${show(bank.capacity_ah, 0, 'Ah')}`],
          ['State of health', show(bank.health_percent, 0, '%')],
        ]}
      />
    </Card>
  );
}
