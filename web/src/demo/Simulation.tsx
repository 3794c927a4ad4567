import { useState } from 'preact/hooks';
import { change, type Schemas } from '../link/api';
import { useLoaded } from '../link/useLoaded';
import { useAction } from '../parts/actions';
import { Card, Choice } from '../parts/layout';
import { SimulationFaults } from './SimulationFaults';

export function Simulation() {
  const [changes, setChanges] = useState(0);
  const [position, setPosition] = useState(1);
  const { value: simulation } = useLoaded<Schemas['SimulationReport']>('simulation', changes, 3000);
  const action = useAction();
  const provoke = (body: Schemas['SimulationChange'], outcome?: string) =>
    action.run(async () => {
      await change('PATCH', 'simulation', body);
      setChanges((count) => count + 1);
      return outcome;
    });
  const battery = simulation?.batteries[position - 1];
  return simulation && battery ? (
    <Card wide title="Demo: provoke something">
      <div class="provocations">
        <div class="row">
          <label>
            Simulated battery{' '}
            <select value={position} onChange={(event) => setPosition(Number(event.currentTarget.value))}>
              {simulation.batteries.map((each) => (
                <option key={each.battery} value={each.battery}>
                  {each.battery}: node {each.node}
                  {each.plugged ? '' : ', unplugged'}
                  {each.alarm ? ', alarm' : ''}
                </option>
              ))}
            </select>
          </label>
          <button type="button" onClick={() => provoke({ battery: position, plugged: !battery.plugged })}>
            {battery.plugged ? 'Unplug' : 'Plug in'}
          </button>
          <button type="button" onClick={() => provoke({ battery: position, alarm: !battery.alarm })}>
            {battery.alarm ? 'End its alarm' : 'Raise an alarm'}
          </button>
          <button type="button" onClick={() => provoke({ battery: position, temperature_c: -2 })}>
            Chill it
          </button>
        </div>
        <div class="row">
          Load{' '}
          <Choice
            label="Load"
            options={[0, 10, 50, 150].map((amperes) => [amperes, `${amperes} A`])}
            value={simulation.load_a}
            choose={(amperes) => provoke({ load_a: amperes })}
          />
        </div>
        {simulation.charger !== null && (
          <div class="row">
            Charger{' '}
            <Choice
              label="Charger"
              options={[
                [1, 'Running'],
                [0, 'Stopped'],
              ]}
              value={Number(simulation.charger)}
              choose={(runs) => provoke({ charger: runs === 1 })}
            />
          </div>
        )}
        <div class="row">
          Weather{' '}
          <Choice
            label="Weather"
            options={[-15, 20, 58].map((celsius) => [celsius, `${celsius} °C`])}
            value={simulation.temperature_c}
            choose={(celsius) => provoke({ temperature_c: celsius })}
          />
        </div>
      </div>
      <SimulationFaults simulation={simulation} position={position} provoke={provoke} />
      {action.outcome}
    </Card>
  ) : null;
}
