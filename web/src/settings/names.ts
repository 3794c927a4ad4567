import type { Setting } from '../link/api';
import { words } from '../parts/format';

const groups: Record<string, string> = {
  bank: 'Bank',
  control: 'Switching on and off',
  soc_switch_off: 'When the bank is nearly empty',
  battery: 'One battery, by its data sheet',
  charge: 'Charging',
  heater: 'Heaters',
  substrings: 'Strings',
  identity: 'Identity on CANopen',
};

const choices: Record<string, string> = {
  external: 'Its own supply',
  bank: 'The bank',
  lowest: 'The lowest',
  average: 'The average',
  warning: 'A warning',
  alarm: 'An alarm',
  manual: 'Only by hand',
  on_charger: 'When charging',
  min_soc: 'Whenever it is cold',
  true: 'On',
  false: 'Off',
};

export function groupOf({ key }: Setting): string {
  const [table = '', rule = ''] = key.split('.');
  return table === 'protection' ? `Protection: ${words(rule).toLowerCase()}` : (groups[table] ?? words(table));
}

export function nameOfChoice(choice: string): string {
  return choices[choice] ?? words(choice);
}

export function isNumber({ kind }: Setting): boolean {
  return kind === 'whole' || kind === 'decimal';
}

/** "3 s", "On" or "Only by hand". */
export function describe(setting: Setting, value: Setting['value']): string {
  if (value === null) {
    return 'none';
  }

  return isNumber(setting) || setting.kind === 'text' ? `${String(value)} ${setting.unit}`.trim() : nameOfChoice(String(value));
}

/** A name has no default to differ from. */
export function differsFromDefault({ kind, value, default: usual }: Setting): boolean {
  return kind !== 'text' && value !== usual;
}
