import { useState } from 'preact/hooks';
import { Facts, Notice } from '../parts/layout';
import type { StepProps } from './progress';

/** The make decides which bus is opened and how, so only the file and a restart can change it. */
export function Make({ makes, status }: StepProps) {
  const [chosen, choose] = useState<string>();
  const inUse = makes[0];
  const wanted = makes.find((make) => make.profile === chosen) ?? inUse;
  if (!inUse || !wanted) {
    return <p>Reading…</p>;
  }

  const busLine = wanted.is_serial ? 'bus = "serial:/dev/ttyUSB0"' : 'bus = "can0"';
  const lines = [
    ...(wanted.is_serial === inUse.is_serial ? [] : ['[master]', busLine, '']),
    '[bank]',
    `profile = "${wanted.profile}"`,
  ];
  return (
    <>
      <label class="field">
        Make
        <select value={wanted.profile} onChange={(event) => choose(event.currentTarget.value)}>
          {makes.map(({ profile, description }) => (
            <option key={profile} value={profile}>
              {profile}: {description}
            </option>
          ))}
        </select>
      </label>
      {wanted === inUse ? (
        <Notice tone="good">The controller is set up for this make.</Notice>
      ) : (
        <Notice tone="warning">
          The controller is set up for {inUse.profile}. Change these keys in its configuration file, /etc/bci/bci.toml:
          <pre>{lines.join('\n')}</pre>
          Then run <code>bci config check /etc/bci/bci.toml</code>, which says if this make needs more, and{' '}
          <code>sudo systemctl restart bci</code>. This page goes on by itself.
        </Notice>
      )}
      <Facts facts={status.buses.map((bus) => [`The ${bus.port} bus is ${bus.state}`, `${bus.address} ${bus.problem ?? ''}`])} />
    </>
  );
}
