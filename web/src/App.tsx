import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Batteries } from './batteries/Batteries';
import { Charts } from './charts/Charts';
import { Commissioning } from './commissioning/Commissioning';
import { Simulation } from './demo/Simulation';
import type { Schemas } from './link/api';
import { type Live, useLive } from './link/useLive';
import { useLoaded } from './link/useLoaded';
import { Log } from './log/Log';
import { Overview } from './overview/Overview';
import { MayControl } from './parts/access';
import { localTime } from './parts/format';
import { Notice } from './parts/layout';
import { type Drafts, Settings } from './settings/Settings';
import { headlineOf, StateControl } from './shell/StateControl';
import { type Tab, tabs, Tabs, useTab } from './shell/Tabs';
import { TokenForm } from './shell/TokenForm';

export function App() {
  const [generation, setGeneration] = useState(0);
  // Kept here, so that neither another view nor a lost link loses what has been typed.
  const [drafts, setDrafts] = useState<Drafts>({});
  const live = useLive(generation);
  const { status, lone, problem } = live;
  const about = useLoaded<Schemas['AboutReport']>(status ? 'about' : null, live.isFresh).value;
  const offered = tabs.filter((tab) => status ?? (lone && tab === 'commissioning'));
  const shown = useTab(offered);
  const name = status?.bank.name ?? 'bci';
  useEffect(() => {
    document.title = `${headlineOf(live)} · ${name}`;
  });

  const reconnect = () => setGeneration(generation + 1);
  const views: Record<Tab, () => ComponentChildren> = {
    overview: () => status && <Overview status={status} />,
    batteries: () => status && <Batteries status={status} />,
    charts: () => <Charts />,
    log: () => status && <Log status={status} />,
    commissioning: () => <Commissioning live={live} about={about} />,
    settings: () => status && <Settings {...{ status, about, drafts, setDrafts, reconnect }} />,
  };
  return (
    <MayControl value={live.mayControl === true && status?.watching !== true}>
      <header class="top">
        <h1>{name}</h1>
        <Tabs offered={offered} shown={shown} />
        <StateControl live={live} />
        <LinkNotice live={live} />
      </header>
      <main class={status && !live.isFresh ? 'stale' : undefined}>
        {problem?.reason === 'no_token' && <TokenForm title="This bank needs a token" done={reconnect} />}
        {status?.watching && (
          <Notice tone="neutral">
            <strong>The DC bus may be live.</strong> This is bci watch. It switches nothing, and shows what a controller would
            decide.
          </Notice>
        )}
        {shown && views[shown]()}
        {about?.simulated && <Simulation />}
      </main>
    </MayControl>
  );
}

/** It stays in sight, so that nobody takes an old value for the present one. */
function LinkNotice({ live: { problem, lone, statusAt } }: { live: Live }) {
  if (!problem || problem.reason === 'no_token') {
    return null;
  }

  return (
    <Notice tone={lone && !statusAt ? 'warning' : 'alarm'}>
      {problem.message} {statusAt && <strong>This is the last known state, from {localTime(statusAt)}. </strong>}
      {lone ? 'Batteries on this bus can still be read and renumbered.' : 'Trying again…'}
    </Notice>
  );
}
