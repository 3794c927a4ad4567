import { useEffect, useState } from 'preact/hooks';
import { type Answer, Failure, pause, type Schemas, send, type Status } from './api';

export interface Live {
  /** The last one that came. */
  status?: Status;
  /** When it did, by this device's clock. */
  statusAt?: number;
  /** Whether that status is of this moment. */
  isFresh?: boolean;
  /** False with a token that only views. */
  mayControl?: boolean;
  /** Who is on a bus that has no controller. */
  lone?: Schemas['DevicesReport'];
  problem?: Pick<Answer, 'reason' | 'message'>;
}

const longestSilenceMs = 5000;
const lost = { reason: null, message: 'The link to the controller is lost.' };

type Update = (change: (before: Live) => Live) => void;

async function listen(update: Update, stop: AbortSignal): Promise<void> {
  const silence = new AbortController();
  const watch = () => setTimeout(() => silence.abort(), longestSilenceMs);
  let watchdog = watch();
  try {
    // EventSource cannot send a token.
    const response = await send('GET', 'stream', undefined, AbortSignal.any([stop, silence.signal]));
    const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
    let unread = '';
    const mayControl = response.headers.get('Bci-Access') !== 'view';
    for (let part = await reader?.read(); part?.value !== undefined; part = await reader?.read()) {
      const events = (unread + part.value).split('\n\n');
      unread = events.pop() ?? '';
      for (const [, name, data] of events.map((event) => /^event: (\w+)\ndata: (.*)$/s.exec(event) ?? [])) {
        update((before) => next({ ...before, mayControl }, name, JSON.parse(data ?? 'null')));
        clearTimeout(watchdog);
        watchdog = watch();
      }
    }
  } finally {
    clearTimeout(watchdog);
  }
}

function next(live: Live, event: string | undefined, data: unknown): Live {
  switch (event) {
    case 'status':
      return { status: data as Status, statusAt: Date.now(), isFresh: true, mayControl: live.mayControl };
    case 'problem':
      return withProblem(live, data as Answer);
    case 'devices':
      return { ...live, lone: data as Live['lone'] };
    default:
      return live;
  }
}

function withProblem(live: Live, problem: NonNullable<Live['problem']>): Live {
  if (problem.reason === 'no_token') {
    return { problem };
  }

  return { ...live, isFresh: false, problem, lone: problem.reason === 'no_controller' ? live.lone : undefined };
}

/** Follows the pushed status, and starts afresh when `generation` changes. */
export function useLive(generation: number): Live {
  const [live, setLive] = useState<Live>({});
  const [isHidden, setHidden] = useState(document.hidden);
  useEffect(() => document.addEventListener('visibilitychange', () => setHidden(document.hidden)), []);
  useEffect(() => {
    // A browser has six connections for a host, and a tab that nobody sees must not keep OFF waiting for one.
    if (isHidden) {
      setLive((before) => ({ ...before, isFresh: false }));
      return undefined;
    }

    const stop = new AbortController();
    const update: Update = (change) => setLive((before) => (stop.signal.aborted ? before : change(before)));
    void (async () => {
      while (!stop.signal.aborted) {
        const failure = await listen(update, stop.signal).catch((thrown: unknown) => thrown);
        const problem =
          failure instanceof Failure && failure.reason ? { reason: failure.reason, message: failure.message } : lost;
        update((before) => withProblem(before, problem));
        await pause(1000);
      }
    })();
    return () => stop.abort();
  }, [generation, isHidden]);
  return live;
}
