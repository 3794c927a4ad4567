import { useContext } from 'preact/hooks';
import type { Setting } from '../link/api';
import { MayControl } from '../parts/access';
import { parseNumber } from '../parts/format';
import { describe, differsFromDefault, isNumber, nameOfChoice } from './names';

/** What has been typed and not yet applied. Null takes the stored value away. */
export type Draft = string | null | undefined;

interface Edited {
  setting: Setting;
  draft: Draft;
  edit: (draft: string | null) => void;
}

export function valueOf(setting: Setting, draft: Draft): string | number | null {
  return draft != null && isNumber(setting) ? parseNumber(draft) : (draft ?? null);
}

export function isWrong(setting: Setting, draft: Draft): boolean {
  const value = valueOf(setting, draft);
  if (typeof value !== 'number') {
    return setting.kind === 'text' && new TextEncoder().encode(value?.trim()).length > setting.max;
  }

  return !(value >= setting.min && value <= setting.max && (setting.kind === 'decimal' || Number.isInteger(value)));
}

export function Field({ showsKey, ...edited }: Edited & { showsKey: boolean }) {
  const { setting, draft, edit } = edited;
  const mayControl = useContext(MayControl);
  return (
    <div class={draft === undefined ? 'setting' : 'setting edited'}>
      <div>
        {mayControl ? <label for={setting.key}>{setting.label}</label> : <strong>{setting.label}</strong>}
        <small class="hint" id={`${setting.key}-help`}>
          {setting.help} {setting.needs_open_contactors && 'It changes only while the bank is off. '}
          {showsKey && <code>{setting.key}</code>}
        </small>
      </div>
      <span class="row">{mayControl ? <Input {...edited} /> : describe(setting, setting.value)}</span>
      <div class="remark">
        <Remark setting={setting} draft={draft} />
        {mayControl && setting.origin === 'stored' && draft === undefined && differsFromDefault(setting) && (
          <button type="button" class="plain" aria-label={`Undo: ${setting.label}`} onClick={() => edit(null)}>
            Undo
          </button>
        )}
      </div>
    </div>
  );
}

function Input({ setting, draft, edit }: Edited) {
  const text = draft ?? String(setting.value ?? '');
  const common = { id: setting.key, 'aria-describedby': `${setting.key}-help` };
  if (setting.kind === 'switch') {
    return <input {...common} type="checkbox" checked={text === 'true'} onChange={() => edit(String(text !== 'true'))} />;
  }

  if (setting.kind === 'choice') {
    return (
      <select {...common} value={text} onChange={(event) => edit(event.currentTarget.value)}>
        {setting.choices.map((choice) => (
          <option key={choice} value={choice}>
            {nameOfChoice(choice)}
          </option>
        ))}
      </select>
    );
  }

  return (
    <>
      <input
        {...common}
        class={isNumber(setting) ? 'number' : undefined}
        inputMode={isNumber(setting) && setting.min >= 0 ? 'decimal' : 'text'}
        aria-invalid={isWrong(setting, draft)}
        value={text}
        onInput={(event) => edit(event.currentTarget.value)}
      />
      {isNumber(setting) && <span class="unit">{setting.unit}</span>}
    </>
  );
}

function Remark({ setting, draft }: Omit<Edited, 'edit'>) {
  if (isWrong(setting, draft)) {
    return <span class="tag alarm">It must be {setting.accepts}.</span>;
  }

  if (draft === null) {
    return <span class="tag neutral">It will go back to the file’s value, or else the default.</span>;
  }

  if (draft !== undefined) {
    return <span class="tag neutral">Not applied yet. It is {describe(setting, setting.value)}.</span>;
  }

  const how = setting.origin === 'file' ? 'Set in the file' : 'Changed';
  return differsFromDefault(setting) ? (
    <span class="tag warning">
      {how}. The default is {describe(setting, setting.default)}.
    </span>
  ) : null;
}
