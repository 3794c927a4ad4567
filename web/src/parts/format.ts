const unknown = '–';

export type Maybe = number | null | undefined;

/** A dash stands for what is not known. It is never shown as zero. */
export function show(value: Maybe, decimals: number, unit = ''): string {
  return value == null ? unknown : `${(Number(value.toFixed(decimals)) + 0).toFixed(decimals)}${unit && '\u00a0'}${unit}`;
}

export function range(low: Maybe, high: Maybe, decimals: number, unit: string): string {
  return show(low, decimals) === show(high, decimals)
    ? show(low, decimals, unit)
    : `${show(low, decimals)} to ${show(high, decimals, unit)}`;
}

export function power(watts: Maybe): string {
  return Math.abs(watts ?? 0) < 1000 ? show(watts, 0, 'W') : show((watts ?? 0) / 1000, 2, 'kW');
}

export function millivolts(volts: Maybe): string {
  return show(times(volts, 1000), 0, 'mV');
}

export function times(value: Maybe, factor: number): Maybe {
  return value == null ? null : value * factor;
}

/** "11 to 14, 21, 22". */
export function runs(nodes: number[]): string {
  const found: number[][] = [];
  for (const node of nodes.toSorted((a, b) => a - b)) {
    const run = found.at(-1);
    if (run?.at(-1) === node - 1) {
      run.push(node);
    } else {
      found.push([node]);
    }
  }

  return found.map((run) => (run.length > 2 ? `${run[0] ?? ''} to ${run.at(-1) ?? ''}` : run.join(', '))).join(', ');
}

export function duration(seconds: Maybe): string {
  if (seconds == null) {
    return unknown;
  }

  const minutes = Math.round(seconds / 60);
  if (minutes >= 48 * 60) {
    return show(minutes / 1440, 0, 'days');
  }

  return minutes >= 60 ? `${Math.floor(minutes / 60)}\u00a0h ${minutes % 60}\u00a0min` : `${minutes}\u00a0min`;
}

export function hex(value: Maybe): string {
  return value == null ? unknown : `0x${value.toString(16).toUpperCase().padStart(8, '0')}`;
}

/** In the browser's time zone, and in the one form that every spreadsheet reads. */
export function localTime(time: string | number): string {
  const date = new Date(time);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
}

const spellings: Record<string, string> = {
  soc: 'SoC',
  plc: 'PLC',
  precharge: 'pre-charge',
  http: 'HTTP',
  mqtt: 'MQTT',
  led: 'LED',
};

/** "soc_recovery" as "SoC recovery". */
export function words(code: string): string {
  const text = code
    .split(/[_.]/)
    .map((word) => (Object.hasOwn(spellings, word) ? spellings[word] : word))
    .join(' ');
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** What a person has typed, with either decimal sign. NaN if it is no number. */
export function parseNumber(text: string): number {
  // "1,000" is a thousand to some, and one to others.
  return text.trim() === '' || /^\s*-?[1-9]\d{0,2},\d{3}\s*$/.test(text) ? NaN : Number(text.replace(',', '.'));
}
