import type { Status } from '../link/api';
import { Card, Notice } from '../parts/layout';
import { Notices } from '../parts/Notices';
import { words } from '../parts/format';
import { BatteryMap } from './BatteryMap';
import { Diagram } from './Diagram';
import { Flow } from './Flow';
import { Heaters } from './Heaters';
import { Limits } from './Limits';
import { Summary } from './Summary';
import { Today } from './Today';

export function Overview({ status }: { status: Status }) {
  const hasBatteries = status.batteries.length > 0;
  return (
    <>
      <section class="card wide hero" aria-label="The bank now">
        <Flow status={status} />
        <Summary status={status} />
      </section>
      <Notices notices={status.notices.filter((notice) => !notice.in_summary)} />
      {status.weakened_rules.length > 0 && (
        <Notice tone="neutral">
          <strong>Protection is weakened.</strong> These rules are off, or looser than in the battery’s profile:{' '}
          {status.weakened_rules.map(words).join(', ')}.
        </Notice>
      )}
      {status.bus_stays_live && (
        <Notice tone="neutral">
          <strong>The DC bus stays live.</strong> This bank has no contactors, so OFF and alarms only set the limits to 0 A.
        </Notice>
      )}
      {hasBatteries && (
        <div class="wide thirds">
          {!status.watching && <Limits status={status} />}
          <Today />
          <BatteryMap status={status} />
        </div>
      )}
      {hasBatteries && !status.bus_stays_live && !status.watching && (
        <Card title="Contactors">
          <Diagram status={status} />
        </Card>
      )}
      {hasBatteries && !status.watching && (status.heater.available || status.heater.on) && <Heaters status={status} />}
    </>
  );
}
