import type { HTMLAttributes } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';

/** The fill in shell.css takes as long. */
const holdMs = 600;

/** A finger that has moved this far is scrolling. */
const slipPx = 8;

/**
 * Tells a hold from a tap, by a finger, the mouse or the space bar.
 * @param held Undefined where holding does nothing.
 */
export function useHold(tapped: () => void, held?: () => void): [isHeld: boolean, handlers: HTMLAttributes<HTMLButtonElement>] {
  const [isHeld, setHeld] = useState(false);
  const press = useRef({ timer: 0, hasFired: false, x: 0, y: 0 });
  const release = () => {
    clearTimeout(press.current.timer);
    setHeld(false);
  };
  const begin = (x: number, y: number) => {
    release();
    press.current = { timer: 0, hasFired: false, x, y };
    if (held) {
      setHeld(true);
      press.current.timer = setTimeout(() => {
        press.current.hasFired = true;
        setHeld(false);
        held();
      }, holdMs);
    }
  };
  useEffect(() => release, []);
  return [
    isHeld,
    {
      onPointerDown: (event) => event.button === 0 && begin(event.clientX, event.clientY),
      onPointerMove: (event) => {
        if (event.buttons !== 0 && Math.hypot(event.clientX - press.current.x, event.clientY - press.current.y) > slipPx) {
          release();
        }
      },
      onPointerUp: release,
      onPointerLeave: release,
      onPointerCancel: release,
      onKeyDown: (event) => {
        if (event.key === ' ' && !event.repeat) {
          begin(0, 0);
        } else if (event.key === 'Enter') {
          press.current.hasFired = false;
        }
      },
      onKeyUp: release,
      onBlur: release,
      onContextMenu: (event) => event.preventDefault(),
      onClick: () => {
        if (!press.current.hasFired) {
          tapped();
        }

        press.current.hasFired = false;
      },
    },
  ];
}
