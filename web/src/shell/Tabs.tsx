import { useEffect, useState } from 'preact/hooks';
import { Icon } from '../parts/Icon';

export const tabs = ['overview', 'batteries', 'charts', 'log', 'commissioning', 'settings'] as const;

export type Tab = (typeof tabs)[number];

const names: Record<Tab, string> = {
  overview: 'Overview',
  batteries: 'Batteries',
  charts: 'Charts',
  log: 'Log',
  commissioning: 'Set-up',
  settings: 'Settings',
};

/** The view that the address names, or else the first. */
export function useTab(offered: Tab[]): Tab | undefined {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    addEventListener('hashchange', () => {
      setHash(location.hash);
      scrollTo(0, 0);
    });
  }, []);
  const wanted = hash === '#strings' ? '#batteries' : hash;
  return offered.find((tab) => wanted === `#${tab}`) ?? offered[0];
}

/** On a phone they are at the foot of the screen, far from the state control. */
export function Tabs({ offered, shown }: { offered: Tab[]; shown?: Tab }) {
  return offered.length > 1 ? (
    <nav aria-label="Views">
      {offered.map((tab) => (
        <a key={tab} href={`#${tab}`} aria-current={tab === shown ? 'page' : undefined}>
          <Icon name={tab} />
          {names[tab]}
        </a>
      ))}
    </nav>
  ) : null;
}
