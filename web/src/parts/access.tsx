import { type ComponentChildren, createContext } from 'preact';
import { useContext } from 'preact/hooks';

/** False with a view token, and in bci watch. */
export const MayControl = createContext(false);

/** Whatever changes something goes in here. */
export function Controls({ children }: { children: ComponentChildren }) {
  return useContext(MayControl) ? <>{children}</> : null;
}
