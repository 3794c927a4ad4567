import { useState } from 'preact/hooks';
import type { Schemas } from '../link/api';
import { Toggle } from '../parts/layout';

type Field = Schemas['FieldReport'];
type Value = string | number | boolean;

/** Any field that the simulation says it can take. */
export function SimulationFaults({
  simulation,
  position,
  provoke,
}: {
  simulation: Schemas['SimulationReport'];
  position: number;
  provoke: (body: Schemas['SimulationChange'], outcome: string) => void;
}) {
  const [name, setName] = useState('main_high');
  const [typed, setTyped] = useState<string>();
  const [isForAll, setForAll] = useState(false);
  const [section, setSection] = useState(0);
  const field = simulation.fields.find((each) => each.name === name) ?? simulation.fields[0];
  if (!field) {
    return null;
  }

  const choices = choicesOf(field);
  const text = typed ?? choices[0] ?? '';
  const where = field.of_battery ? { battery: isForAll ? null : position } : { string: section || null };
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        provoke({ ...where, [field.name]: valueOf(field, text) }, `${field.name} is set to ${valueOf(field, text)}.`);
      }}
    >
      <div class="row">
        <label>
          Any fault{' '}
          <select
            value={field.name}
            onChange={(event) => {
              setName(event.currentTarget.value);
              setTyped(undefined);
            }}
          >
            {[true, false].map((ofBattery) => (
              <optgroup key={ofBattery} label={ofBattery ? 'Of a battery' : 'Of the plant'}>
                {simulation.fields
                  .filter((each) => each.of_battery === ofBattery)
                  .map((each) => (
                    <option key={each.name}>{each.name}</option>
                  ))}
              </optgroup>
            ))}
          </select>
        </label>
        <label>
          Set to{' '}
          {choices.length > 0 ? (
            <select value={text} onChange={(event) => setTyped(event.currentTarget.value)}>
              {choices.map((choice) => (
                <option key={choice}>{choice}</option>
              ))}
            </select>
          ) : (
            <input
              type={field.kind === 'text' ? 'text' : 'number'}
              step="any"
              required={field.kind !== 'number_or_false'}
              value={text}
              onInput={(event) => setTyped(event.currentTarget.value)}
            />
          )}
        </label>
        {field.of_battery && (
          <Toggle isOn={isForAll} set={setForAll}>
            For all batteries
          </Toggle>
        )}
        {!field.of_battery && simulation.strings > 0 && (
          <label>
            Where{' '}
            <select value={section} onChange={(event) => setSection(Number(event.currentTarget.value))}>
              {Array.from({ length: simulation.strings + 1 }, (_, number) => (
                <option key={number} value={number}>
                  {number === 0 ? 'Main controller' : `Substring ${number}`}
                </option>
              ))}
            </select>
          </label>
        )}
        <button>Provoke</button>
      </div>
      <p class="hint">
        {field.help}
        {field.kind === 'number_or_false' && ' Leave it empty to end that.'}
      </p>
    </form>
  );
}

function choicesOf(field: Field): string[] {
  return { switch: ['true', 'false'], event: ['true'] }[field.kind] ?? field.choices;
}

function valueOf(field: Field, text: string): Value {
  if (field.kind === 'switch' || field.kind === 'event') {
    return text === 'true';
  }

  if (field.kind === 'number' || field.kind === 'number_or_false') {
    return text === '' ? false : Number(text);
  }

  return text;
}
