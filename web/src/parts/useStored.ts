import { useState } from 'preact/hooks';

/** State that outlives a reload on this device. */
export function useStored<T extends object>(key: string, initial: T): [T, (change: Partial<T>) => void] {
  const [value, setValue] = useState<T>(() => ({ ...initial, ...read(key) }));
  const update = (change: Partial<T>) =>
    setValue((before) => {
      const after = { ...before, ...change };
      localStorage.setItem(key, JSON.stringify(after));
      return after;
    });
  return [value, update];
}

function read(key: string): object {
  try {
    return JSON.parse(localStorage.getItem(key) ?? '{}') as object;
  } catch {
    return {};
  }
}
