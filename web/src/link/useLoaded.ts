import { useEffect, useRef, useState } from 'preact/hooks';
import { Failure, get, messageOf } from './api';

export interface Loaded<T> {
  value?: T;
  problem?: string;
}

const retryMs = 3000;

/**
 * A route's answer, fetched again when `version` changes and every `everyMs`, one request at a time.
 * A null route fetches nothing. The last answer stays while the link is lost, since the page says that once for all.
 */
export function useLoaded<T>(route: string | null, version?: unknown, everyMs?: number): Loaded<T> {
  const [loaded, setLoaded] = useState<Loaded<T> & { route?: string }>({});
  const lastRequest = useRef<Promise<unknown>>(Promise.resolve());
  useEffect(() => {
    if (route === null) {
      return undefined;
    }

    let isWanted = true;
    let timer: number | undefined;
    const fetchOnce = async () => {
      try {
        setLoaded({ value: await get<T>(route), route });
        return everyMs;
      } catch (failure) {
        const isLinkLost = failure instanceof Failure && (failure.reason === null || failure.reason === 'no_controller');
        setLoaded((before) => (isLinkLost && before.route === route ? before : { problem: messageOf(failure), route }));
        return retryMs;
      }
    };
    const load = () => {
      lastRequest.current = lastRequest.current.then(async () => {
        // A tab that nobody sees must not keep the batteries' bus busy.
        const againMs = isWanted && !document.hidden ? await fetchOnce() : retryMs;
        timer = isWanted && againMs ? setTimeout(load, againMs) : undefined;
      });
    };
    load();
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [route, version, everyMs]);
  return loaded.route === route ? loaded : {};
}
