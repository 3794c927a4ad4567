import { change, type Status } from '../link/api';
import { Controls } from '../parts/access';
import { useAction } from '../parts/actions';
import { show } from '../parts/format';
import { Card, Choice, Facts } from '../parts/layout';
import { nameOfChoice } from '../settings/names';

export function Heaters({ status: { heater, bank } }: { status: Status }) {
  const action = useAction();
  return (
    <Card title="Heaters">
      <Facts
        large
        facts={[
          ['Now', heater.on ? 'Heating' : 'Not heating'],
          ['Coldest cell', show(bank.temperature_min_c, 0, '°C')],
        ]}
      />
      <p>{heater.control === 'disabled' ? 'They never run.' : `They run ${nameOfChoice(heater.strategy).toLowerCase()}.`}</p>
      <Controls>
        <Choice
          label="Heater control"
          options={[
            ['off', 'As set'],
            ['on', 'Heat now'],
            ['disabled', 'Never heat'],
          ]}
          value={heater.control}
          choose={(control) => action.run(() => change('POST', 'heater', { control }))}
        />
        <p class="hint">“Heat now” is one run, which ends by itself. When they run, and up to what, is under Settings.</p>
      </Controls>
      {action.outcome}
    </Card>
  );
}
