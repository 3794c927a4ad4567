import type { Status } from '../link/api';
import { show, words } from '../parts/format';
import { Card, Facts } from '../parts/layout';

/** A limit never stands without its reason. */
export function Limits({ status: { bank, charge, limited_by: causes } }: { status: Status }) {
  const amperes = bank.current_a ?? 0;
  return (
    <Card title="Limits">
      <Limit kind="charger" name="Charge" amperes={amperes} limit={bank.charge_limit_a} why={causes.charge.message} />
      <Limit kind="loads" name="Discharge" amperes={-amperes} limit={bank.discharge_limit_a} why={causes.discharge.message} />
      <Facts
        facts={[
          ['Voltage limits', `${show(bank.discharge_limit_v, 1)} to ${show(bank.charge_limit_v, 1, 'V')}`],
          ['Charge stage', words(charge.stage) + (charge.charger_ready === false ? ', charger not ready' : '')],
          ...charge.chargers.map((each): [string, string] => [
            `Charger ${each.number}`,
            `${show(each.voltage_v, 1, 'V')}, ${show(each.current_a, 1, 'A')}`,
          ]),
        ]}
      />
    </Card>
  );
}

function Limit({ kind, name, amperes, limit, why }: { kind: string; name: string; amperes: number; limit: number; why: string }) {
  const share = limit > 0 ? Math.min(1, Math.max(0, amperes / limit)) : 0;
  return (
    <div class={`limit ${kind}`}>
      <p>
        {name} <strong>{limit > 0 ? `up to ${show(limit, limit < 100 ? 1 : 0, 'A')}` : 'not allowed'}</strong>
      </p>
      <div class="bar">
        <span style={{ width: `${100 * share}%` }} />
      </div>
      <small class="hint">{why}</small>
    </div>
  );
}
