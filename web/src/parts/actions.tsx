import type { ComponentChildren } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf, offEvent } from '../link/api';
import { Notice, type Tone } from './layout';

export interface Action {
  /** Text that the work returns is shown as its outcome. */
  run: (work: () => Promise<unknown>) => void;
  isBusy: boolean;
  outcome: ComponentChildren;
}

/** Something that a person has asked for, and what came of it. */
export function useAction(): Action {
  const [running, setRunning] = useState(0);
  const [outcome, setOutcome] = useState<{ tone: Tone; text: string }>();
  const run = (work: () => Promise<unknown>) => {
    setRunning((count) => count + 1);
    setOutcome(undefined);
    work()
      .then((result) => setOutcome(typeof result === 'string' ? { tone: 'good', text: result } : undefined))
      .catch((failure: unknown) => setOutcome({ tone: 'alarm', text: messageOf(failure) }))
      .finally(() => setRunning((count) => count - 1));
  };
  return {
    run,
    isBusy: running > 0,
    outcome: outcome && (
      <Notice tone={outcome.tone} dismiss={() => setOutcome(undefined)}>
        {outcome.text}
      </Notice>
    ),
  };
}

/** Moves the keyboard to an element while that is shown, and then gives it back. */
export function useBorrowedFocus<T extends HTMLElement>(subject?: unknown) {
  const borrower = useRef<T>(null);
  useLayoutEffect(() => {
    const lender = document.activeElement as HTMLElement | null;
    borrower.current?.focus();
    return () => lender?.focus({ preventScroll: true });
  }, [subject]);
  return borrower;
}

/** Not modal, so that the state control stays in reach. Escape, or a tap beside it, cancels it. */
export function Dialog({ title, close, children }: { title: string; close: () => void; children: ComponentChildren }) {
  const cancel = useBorrowedFocus<HTMLButtonElement>();
  useEffect(() => {
    addEventListener(offEvent, close);
    addEventListener('hashchange', close);
    return () => {
      removeEventListener(offEvent, close);
      removeEventListener('hashchange', close);
    };
  }, []);
  return (
    <div class="veil" onClick={(event) => event.target === event.currentTarget && close()}>
      <div class="card" role="alertdialog" aria-label={title} onKeyDown={(event) => event.key === 'Escape' && close()}>
        <div class="heading">
          <h2>{title}</h2>
          <button type="button" ref={cancel} onClick={close}>
            Cancel
          </button>
        </div>
        {children}
      </div>
    </div>
  );
}

interface Question {
  question: string;
  detail: string;
  yes: string;
  act: () => void;
}

export function Confirmation({ question, detail, yes, close, act }: Question & { close: () => void }) {
  const confirm = () => {
    close();
    act();
  };
  return (
    <Dialog title={question} close={close}>
      <p>{detail}</p>
      <button type="button" class="primary" onClick={confirm}>
        {yes}
      </button>
    </Dialog>
  );
}

export function ConfirmedButton({
  children,
  disabled,
  primary,
  ...confirmation
}: Question & { disabled?: boolean; primary?: boolean; children: ComponentChildren }) {
  const [isAsking, setAsking] = useState(false);
  return (
    <>
      <button type="button" class={primary ? 'primary' : undefined} disabled={disabled} onClick={() => setAsking(true)}>
        {children}
      </button>
      {isAsking && <Confirmation {...confirmation} close={() => setAsking(false)} />}
    </>
  );
}
