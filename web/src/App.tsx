import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { command, type Schemas, setToken, type Status } from './link/api';
import { type Live, useLive } from './link/useLive';
import { useLoaded } from './link/useLoaded';
import { useAction, viewOnlyEvent } from './parts/actions';
import { words } from './parts/format';
import { Card, Notice, Sign } from './parts/layout';
import { Batteries } from './views/Batteries';
import { Charts } from './views/Charts';
import { Commissioning } from './views/Commissioning';
import { Heaters } from './views/Heaters';
import { Log } from './views/Log';
import { Overview, toneOf } from './views/Overview';
import { type Drafts, Settings } from './views/Settings';
import { Simulation } from './views/Simulation';
import { Strings } from './views/Strings';

export function App() {
  const [generation, setGeneration] = useState(0);
  const [isViewOnly, setViewOnly] = useState(false);
  const [hash, setHash] = useState(location.hash);
  // Kept here, so that neither another view nor a lost link loses what has been typed.
  const [drafts, setDrafts] = useState<Drafts>({});
  const live = useLive(generation);
  const { status, lone, problem } = live;
  const about = useLoaded<Schemas['AboutReport']>(status ? 'about' : null).value;
  const off = useAction();
  useEffect(() => {
    addEventListener('hashchange', () => setHash(location.hash));
    addEventListener(viewOnlyEvent, () => setViewOnly(true));
  }, []);
  useEffect(() => {
    document.title = `${stateOf(live)} · bci`;
  });

  const whileLive = (view: (status: Status) => ComponentChildren) => status && view(status);
  const views: [name: string, isOffered: boolean, view: ComponentChildren][] = [
    ['Overview', !lone, whileLive((now) => <Overview status={now} />)],
    ['Batteries', !lone, whileLive((now) => <Batteries status={now} />)],
    ['Strings', Boolean(status?.substrings), status?.substrings && <Strings report={status.substrings} />],
    ['Heaters', !lone, whileLive((now) => <Heaters status={now} drafts={drafts} setDrafts={setDrafts} />)],
    ['Charts', !lone, whileLive(() => <Charts />)],
    ['Log', !lone, whileLive((now) => <Log status={now} />)],
    ['Commissioning', true, <Commissioning live={live} />],
    ['Settings', !lone, whileLive((now) => <Settings status={now} about={about} drafts={drafts} setDrafts={setDrafts} />)],
  ];
  const offered = views.filter(([, isOffered]) => isOffered);
  const [shown, , view] = offered.find(([name]) => hash === `#${name.toLowerCase()}`) ?? offered[0] ?? [];
  const needsToken = problem?.reason === 'no_token';
  return (
    <>
      <header class="top">
        <div class="row">
          <h1>bci</h1>
          <a class={`badge ${status ? toneOf(status) : 'warning'}`} href="#overview" aria-live="polite">
            <Sign tone={status ? toneOf(status) : 'warning'} />
            {stateOf(live)}
          </a>
          {status && status.warnings.length > 0 && (
            <a class="badge warning" href="#overview" aria-label={`Warnings: ${status.warnings.length}`}>
              <Sign tone="warning" />
              {status.warnings.length}
            </a>
          )}
          <button type="button" class="off" aria-busy={off.isBusy} onClick={() => off.run(() => command('off'))}>
            OFF
          </button>
        </div>
        <nav aria-label="Views">
          {offered.map(([name]) => (
            <a key={name} href={`#${name.toLowerCase()}`} aria-current={name === shown ? 'page' : undefined}>
              {name}
            </a>
          ))}
        </nav>
        {off.outcome}
      </header>
      <main>
        {problem && !needsToken && (
          <Notice tone={lone ? 'warning' : 'alarm'}>
            {problem.message}
            {lone && ' Batteries on this bus can still be read and renumbered.'}
          </Notice>
        )}
        {status?.watching && (
          <Notice tone="note">This is bci watch. It switches nothing, and shows what a controller would decide.</Notice>
        )}
        {(needsToken || isViewOnly) && (
          <TokenForm
            done={() => {
              setViewOnly(false);
              setGeneration(generation + 1);
            }}
          />
        )}
        {!needsToken && view}
        {status && about?.simulated && <Simulation />}
      </main>
    </>
  );
}

function stateOf({ status, lone, problem }: Live): string {
  return status
    ? words(status.state)
    : lone
      ? 'No controller'
      : problem?.reason === 'no_token'
        ? 'Locked'
        : problem
          ? 'No link'
          : 'Connecting';
}

function TokenForm({ done }: { done: () => void }) {
  const [token, setTyped] = useState('');
  const [hasTried, setTried] = useState(false);
  return (
    <Card title="Token" wide>
      <form
        class="row"
        onSubmit={(event) => {
          event.preventDefault();
          setToken(token);
          setTried(true);
          done();
        }}
      >
        <label>
          Token{' '}
          <input
            type="password"
            required
            pattern="\s*[!-~]+\s*"
            autocomplete="off"
            value={token}
            onInput={(event) => setTyped(event.currentTarget.value)}
          />
        </label>
        <button class="primary">Use it</button>
      </form>
      <p class="hint">
        {hasTried && 'That token has not been accepted. '}http.view_token shows the bank, and http.control_token also operates it.
        Both are in the controller’s configuration file.
      </p>
    </Card>
  );
}
