import type { ComponentChildren } from 'preact';
import { Icon } from './Icon';

export function Card({
  title,
  tools,
  wide,
  children,
}: {
  title: string;
  tools?: ComponentChildren;
  wide?: boolean;
  children: ComponentChildren;
}) {
  return (
    <section class={wide ? 'card wide' : 'card'} aria-label={title}>
      <div class="heading">
        <h2>{title}</h2>
        {tools && <div class="row">{tools}</div>}
      </div>
      {children}
    </section>
  );
}

export function Facts({ facts, large }: { facts: [string, ComponentChildren][]; large?: boolean }) {
  return (
    <dl class={large ? 'facts large' : 'facts'}>
      {facts.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Each has a shape of its own, so that colour is never the only sign. */
export type Tone = 'good' | 'neutral' | 'warning' | 'alarm';

export function Notice({ tone, dismiss, children }: { tone: Tone; dismiss?: () => void; children: ComponentChildren }) {
  return children ? (
    <div class={`notice ${tone}`} role={tone === 'alarm' ? 'alert' : 'status'}>
      <Icon name={tone} />
      <div>{children}</div>
      {dismiss && <CloseButton label="Dismiss" close={dismiss} />}
    </div>
  ) : null;
}

export function CloseButton({ label, close }: { label: string; close: () => void }) {
  return (
    <button type="button" class="plain" aria-label={label} onClick={close}>
      <Icon name="close" />
    </button>
  );
}

export function Toggle({ isOn, set, children }: { isOn: boolean; set: (isOn: boolean) => void; children: ComponentChildren }) {
  return (
    <label class="option">
      <input type="checkbox" checked={isOn} onChange={() => set(!isOn)} /> {children}
    </label>
  );
}

/** On a phone each row becomes a block, with the headings as labels. */
export function Table({ headings, rows }: { headings: string[]; rows: [key: string | number, ...cells: ComponentChildren[]][] }) {
  return (
    <table class={headings.length > 3 ? 'stacking' : undefined}>
      <thead>
        <tr>
          {headings.map((heading) => (
            <th key={heading} scope="col">
              {heading}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map(([key, ...cells]) => (
          <tr key={key}>
            {cells.map((cell, i) => (
              <td key={i} data-label={headings[i]}>
                {cell}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function Choice<T extends string | number>({
  label,
  options,
  value,
  choose,
}: {
  label: string;
  options: [T, string][];
  value: T;
  choose: (value: T) => void;
}) {
  return (
    <div class="choice" role="group" aria-label={label}>
      {options.map(([option, text]) => (
        <button key={option} type="button" aria-pressed={option === value} onClick={() => choose(option)}>
          {text}
        </button>
      ))}
    </div>
  );
}
