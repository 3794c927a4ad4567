import type { Command, Status } from '../link/api';
import { Dialog } from '../parts/actions';
import { Notice } from '../parts/layout';

export const commandsEvent = 'bci-commands';

export const closingWarning = 'Make sure that nobody is working on the DC bus.';

/** Opens the commands from anywhere on the page. */
export function offerCommands(): void {
  dispatchEvent(new Event(commandsEvent));
}

interface Offer {
  command: Command;
  name: string;
  detail: string;
  look?: 'primary' | 'danger';
}

/** It is also their confirmation, so each says what it will do. */
export function Commands({
  status,
  mayBeClosed,
  give,
  close,
}: {
  status: Status;
  mayBeClosed: boolean;
  give: (command: Command) => void;
  close: () => void;
}) {
  return (
    <Dialog title={mayBeClosed ? 'Switch the bank off?' : 'Switch the bank on?'} close={close}>
      <p>{mayBeClosed ? consequenceOfOff(status) : closingWarning}</p>
      <Notice tone="warning">{!mayBeClosed && status.not_ready?.message}</Notice>
      {(mayBeClosed ? offersWhileClosed(status) : offersWhileOpen(status)).map(({ command, name, detail, look }) => (
        <div key={command} class="offer">
          <button type="button" class={look} aria-describedby={`about-${command}`} onClick={() => give(command)}>
            {name}
          </button>
          <small class="hint" id={`about-${command}`}>
            {detail}
          </small>
        </div>
      ))}
    </Dialog>
  );
}

function consequenceOfOff({ bus_stays_live: staysLive }: Status): string {
  return staysLive
    ? 'This bank has no contactors. Its limits go to 0 A, but the DC bus stays live.'
    : 'Everything that it supplies loses power.';
}

function resetOffer(status: Status): Offer {
  const afterwards = status.auto_on ? 'Auto-On may then close the contactors.' : 'The bank is then off.';
  return { command: 'reset', name: 'Reset', detail: `Opens the bank, and clears alarms whose cause is gone. ${afterwards}` };
}

function offersWhileClosed(status: Status): Offer[] {
  const connect: Offer = { command: 'on', name: 'Switch on', detail: 'Connects the bank once pre-charge is done.' };
  return [
    { command: 'stop', name: 'Stop gently', detail: 'Gives chargers and inverters time to wind down first.', look: 'primary' },
    { command: 'off', name: 'Switch off now', detail: 'Opens at once, also under load.', look: 'danger' },
    resetOffer(status),
    ...(status.state === 'precharge' ? [connect] : []),
  ];
}

function offersWhileOpen(status: Status): Offer[] {
  const wake: Offer = { command: 'wake', name: 'Wake', detail: 'Turn a charger on first. The contactors close for up to 60 s.' };
  const precharge: Offer = { command: 'precharge', name: 'Pre-charge only', detail: 'The DC bus will be live for up to 60 s.' };
  const on: Offer = { command: 'on', name: 'Switch on', detail: 'Pre-charges the DC bus, and then connects the bank.' };
  const isBlocked = status.alarms.length > 0 && !status.ready;
  return [
    { ...on, look: isBlocked ? undefined : 'primary' },
    { ...resetOffer(status), look: isBlocked ? 'primary' : undefined },
    ...(status.may_wake ? [wake] : []),
    ...(status.bus_stays_live ? [] : [precharge]),
    { command: 'off', name: 'Keep it off', detail: 'Gives OFF, so that nothing closes by itself.' },
  ];
}
