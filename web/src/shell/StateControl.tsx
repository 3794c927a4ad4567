import { useContext, useEffect, useState } from 'preact/hooks';
import { command, type Command } from '../link/api';
import { hasAlarm, isClosed, stateName } from '../link/state';
import type { Live } from '../link/useLive';
import { MayControl } from '../parts/access';
import { useAction } from '../parts/actions';
import { localTime } from '../parts/format';
import { Icon } from '../parts/Icon';
import type { Tone } from '../parts/layout';
import { Commands, commandsEvent } from './Commands';
import { useHold } from './useHold';

export function headlineOf({ status, isFresh, problem }: Live): string {
  if (status && isFresh) {
    return hasAlarm(status, 'not_configured') ? 'Not set up' : stateName(status);
  }

  if (!problem) {
    return 'Connecting';
  }

  return { no_controller: 'No controller', no_token: 'Locked' }[problem.reason ?? ''] ?? 'No link';
}

/** The one place that shows the state. A tap offers the commands, and only a hold switches off at once. */
export function StateControl({ live }: { live: Live }) {
  const { status, isFresh = false } = live;
  const mayControl = useContext(MayControl);
  const [isAsking, setAsking] = useState(false);
  const action = useAction();
  const give = (name: Command) => {
    setAsking(false);
    action.run(() => command(name));
  };

  // Without a link the bank may well be on, and OFF may still get through.
  const mayBeClosed = !status || !isFresh || isClosed(status);
  const [isHeld, handlers] = useHold(() => setAsking(!isAsking), mayBeClosed ? () => give('off') : undefined);

  // The commands change with the state, and no button may change under a finger.
  useEffect(() => setAsking(false), [mayBeClosed]);
  useEffect(() => addEventListener(commandsEvent, () => setAsking(true)), []);

  const face = (hint: string) => (
    <>
      <Icon name="power" />
      <span>
        <strong aria-live="polite">{headlineOf(live)}</strong> <small>{hint}</small>
      </span>
    </>
  );
  if (!mayControl || !status) {
    return <div class={`state ${toneOf(live)}`}>{face(lastStateOf(live) ?? (status ? 'View only' : ''))}</div>;
  }

  return (
    <>
      <button type="button" class={`state ${toneOf(live)} ${isHeld ? 'held' : ''}`} aria-haspopup="dialog" {...handlers}>
        {face(lastStateOf(live) ?? (mayBeClosed ? 'Hold to switch off' : 'Tap for commands'))}
      </button>
      {action.outcome}
      {isAsking && <Commands status={status} mayBeClosed={mayBeClosed} give={give} close={() => setAsking(false)} />}
    </>
  );
}

function lastStateOf({ status, statusAt, isFresh }: Live): string | undefined {
  return status && statusAt && !isFresh ? `${stateName(status)} at ${localTime(statusAt).slice(11)}` : undefined;
}

function toneOf({ status, isFresh }: Live): Tone {
  if (!status || !isFresh || status.state === 'off' || hasAlarm(status, 'not_configured')) {
    return 'neutral';
  }

  return { on: 'good' as const, alarm: 'alarm' as const }[status.state] ?? 'warning';
}
