import type { Status } from '../link/api';
import { idleAmperes, isConnected } from '../link/state';
import { duration, type Maybe, power, show } from '../parts/format';
import { Icon } from '../parts/Icon';
import { Facts } from '../parts/layout';

const lowPercent = 20;

/** The controller measures only the bank's own current, so just one side flows: what is left after the other. */
export function Flow({ status }: { status: Status }) {
  const { bank } = status;
  const amperes = bank.current_a ?? 0;
  const isJoined = isConnected(status) || status.bus_stays_live || status.watching;
  return (
    <div>
      <div class="flow">
        <End kind="charger" name="Chargers" watts={amperes > idleAmperes ? bank.power_w : null} isJoined={isJoined} />
        <Gauge percent={bank.soc_percent} />
        <End kind="loads" name="Loads" watts={amperes < -idleAmperes ? bank.power_w : null} isJoined={isJoined} />
      </div>
      <Facts
        large
        facts={[
          bank.time_to_full_s === null
            ? ['Time to go', duration(bank.time_to_go_s)]
            : ['Time to full', duration(bank.time_to_full_s)],
          ['Voltage', show(bank.voltage_v, 1, 'V')],
          ['Current', show(bank.current_a, 1, 'A')],
        ]}
      />
    </div>
  );
}

function End({ kind, name, watts, isJoined }: { kind: 'charger' | 'loads'; name: string; watts: Maybe; isJoined: boolean }) {
  return (
    <div class={`end ${kind} ${watts == null ? '' : 'flowing'} ${isJoined ? '' : 'cut'}`}>
      <strong>{watts != null && power(Math.abs(watts))}</strong>
      <div class="wire">
        <span class="node">
          <Icon name={kind} />
        </span>
        <span class="line" />
      </div>
      <small>{name}</small>
    </div>
  );
}

function Gauge({ percent }: { percent: number | null }) {
  return (
    <div class={`gauge ${percent !== null && percent < lowPercent ? 'warning' : 'good'}`}>
      <svg viewBox="0 0 100 100" aria-hidden="true">
        <circle cx="50" cy="50" r="45" />
        {percent !== null && <circle class="level" cx="50" cy="50" r="45" pathLength="100" stroke-dasharray={`${percent} 100`} />}
      </svg>
      <p>
        <strong>
          {show(percent, 0)}
          {percent !== null && <span> %</span>}
        </strong>
        <small>State of charge</small>
      </p>
    </div>
  );
}
