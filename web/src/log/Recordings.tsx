import type { ComponentChildren } from 'preact';
import { type Schemas, send } from '../link/api';
import { useLoaded } from '../link/useLoaded';
import { useAction } from '../parts/actions';
import { save } from '../parts/download';
import { localTime, show } from '../parts/format';
import { Card, Notice } from '../parts/layout';

/** Over CAN, a large one takes minutes. */
const longestDownloadMs = 1_800_000;

export function Recordings() {
  const { value: recordings, problem } = useLoaded<Schemas['RecordingReport'][]>('recordings', undefined, 3000);
  return (
    <Card title="Flight recordings">
      <p class="hint">
        Each alarm saves the last minute of the buses. ‘bci replay’ explains such a file.{' '}
        {recordings?.length === 0 && 'There is none yet.'}
      </p>
      <Notice tone="alarm">{problem}</Notice>
      <div class="scroll">
        {recordings?.toReversed().map(({ name, time, bytes }) => (
          <div key={name} class="row">
            <Download name={name} look="plain">
              {name}
            </Download>
            <small class="hint">
              {localTime(time)}, {show(bytes / 1000, 0, 'kB')}
            </small>
          </div>
        ))}
      </div>
    </Card>
  );
}

export function Download({ name, look, children }: { name: string; look?: string; children: ComponentChildren }) {
  const action = useAction();
  const download = async () => {
    const answer = await send('GET', `recordings/${encodeURIComponent(name)}`, undefined, AbortSignal.timeout(longestDownloadMs));
    save(name, await answer.blob());
  };
  return (
    <>
      <button type="button" class={look} disabled={action.isBusy} onClick={() => action.run(download)}>
        {children}
      </button>
      {action.isBusy && <progress aria-label="Fetching" />}
      {action.outcome}
    </>
  );
}
