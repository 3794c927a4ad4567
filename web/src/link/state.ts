import type { Status } from './api';

const stateNames: Record<string, string> = {
  off: 'Off',
  precharge: 'Pre-charging',
  on: 'On',
  alarm: 'Alarm',
  undervoltage_recovery: 'Charging only',
  soc_recovery: 'Charging only',
  shutdown: 'Shut down',
};

export const idleAmperes = 0.5;

/** A watcher's own state is off, whatever the real bank does. */
export function stateName({ state, watching }: Status): string {
  return watching && state === 'off' ? 'Watching' : (stateNames[state] ?? state);
}

export function isConnected({ state }: Status): boolean {
  return ['on', 'undervoltage_recovery', 'soc_recovery'].includes(state);
}

/** Connected, or on the way there. */
export function isClosed(status: Status): boolean {
  return isConnected(status) || status.state === 'precharge';
}

export function hasAlarm({ alarms }: Status, code: string): boolean {
  return alarms.some((alarm) => alarm.code === code);
}

/** "Battery 12". On a controller of strings, "String 2". */
export function nameOf(node: number, status?: Status): string {
  return `${status?.substrings ? 'String' : 'Battery'} ${node}`;
}
