import type { components } from '../../schema';

export type Schemas = components['schemas'];
export type Status = Schemas['StatusReport'];
export type Answer = Schemas['Answer'];
export type Battery = Schemas['BatteryReport'];
export type Setting = Schemas['SettingReport'];
export type Command = 'on' | 'off' | 'stop' | 'wake' | 'precharge' | 'reset' | 'scan';

export const offEvent = 'bci-off';

const tokenKey = 'bci.token';

/** A request that the controller did not carry out. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly reason: string | null,
  ) {
    super(message);
  }
}

/** A token that is not remembered ends with the tab. */
export function setToken(token: string, isRemembered: boolean): void {
  forgetToken();
  (isRemembered ? localStorage : sessionStorage).setItem(tokenKey, token.trim());
}

export function forgetToken(): void {
  sessionStorage.removeItem(tokenKey);
  localStorage.removeItem(tokenKey);
}

export function storedToken(): string | null {
  return sessionStorage.getItem(tokenKey) ?? localStorage.getItem(tokenKey);
}

export async function send(
  method: string,
  route: string,
  body?: BodyInit,
  signal = AbortSignal.timeout(30_000),
): Promise<Response> {
  const token = storedToken();
  const response = await fetch(`api/v1/${route}`, {
    method,
    body,
    signal,
    headers: token ? { Authorization: `Bearer ${token}` } : {},
  }).catch(() => {
    throw new Failure(
      `There is no answer.${method === 'GET' ? '' : ' Look at the status to see whether this was carried out.'}`,
      null,
    );
  });
  if (!response.ok) {
    const answer = (await response
      .json()
      .catch(() => ({ message: `The answer was HTTP ${response.status}.`, reason: null }))) as Answer;
    throw new Failure(answer.message, answer.reason);
  }

  return response;
}

export async function get<T>(route: string): Promise<T> {
  return (await (await send('GET', route)).json()) as T;
}

export async function change<T = Answer>(method: string, route: string, body: object, signal?: AbortSignal): Promise<T> {
  return (await (await send(method, route, JSON.stringify(body), signal)).json()) as T;
}

/** A command that cannot go at once must not go later. */
export function command(name: Command): Promise<Answer> {
  if (name === 'off') {
    dispatchEvent(new Event(offEvent));
  }

  return change('POST', 'commands', { command: name }, AbortSignal.timeout(5000));
}

export function messageOf(failure: unknown): string {
  return failure instanceof Error ? failure.message : String(failure);
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
