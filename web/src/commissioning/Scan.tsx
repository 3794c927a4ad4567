import { useState } from 'preact/hooks';
import { command, type Schemas, type Status } from '../link/api';
import { hasAlarm } from '../link/state';
import type { Live } from '../link/useLive';
import { useLoaded } from '../link/useLoaded';
import { useAction } from '../parts/actions';
import { runs, show } from '../parts/format';
import { Notice } from '../parts/layout';
import { storeLayout } from './Layout';
import type { StepProps } from './progress';

export function Scan({ live, status, about }: StepProps) {
  const nodes = status.batteries.map((battery) => battery.node);
  const silent = status.batteries.flatMap(({ node, present }) => (present ? [] : [node]));
  const isListed = about !== undefined && 'bank.strings' in about.installation;
  const isMismatched = hasAlarm(status, 'layout_mismatch');
  const { series, parallel } = status.bank;
  return (
    <>
      <p>
        {isListed
          ? 'The configuration file lists the batteries, so a scan only shows who answers.'
          : 'Plug in all batteries, and scan. Those that answer become the bank.'}
      </p>
      <ScanButton live={live} />
      {nodes.length > 0 && !status.scanning && (
        <Notice tone={isMismatched || silent.length > 0 ? 'warning' : 'good'}>
          The bank has {nodes.length === 1 ? 'one battery' : `${nodes.length} batteries`}: {runs(nodes)}.{' '}
          {isMismatched ? `But the layout, ${series}S${parallel}P, needs ${series * parallel}.` : 'That fits the layout.'}{' '}
          {silent.length > 0 && `No answer yet from ${runs(silent)}.`}
        </Notice>
      )}
      {isMismatched && !status.scanning && <OtherLayouts status={status} />}
    </>
  );
}

export function ScanButton({ live: { status, lone } }: { live: Live }) {
  const action = useAction();
  const [hasScanned, setScanned] = useState(false);
  const percent = (lone ?? status)?.scan_percent ?? null;
  const isScanning = action.isBusy || percent !== null;
  const last = useLoaded<Schemas['DevicesReport']>('devices', isScanning).value;
  const isOver = hasScanned && !isScanning && last?.scan_percent === null;
  const hasFoundNone = isOver && !last.scan_failed && !last.devices.some((device) => device.is_battery);
  const advice = useLoaded<Schemas['ScanAdvice']>(hasFoundNone ? 'devices/advice' : null).value;
  return (
    <>
      <div class="row">
        <button
          type="button"
          class="primary"
          disabled={isScanning}
          onClick={() => action.run(() => command('scan').then(() => setScanned(true)))}
        >
          Scan now
        </button>
        {isScanning && <progress aria-label="Scanning" max={100} value={percent ?? 0} />}
      </div>
      {action.outcome}
      {!isScanning && last?.scan_failed && (
        <Notice tone="alarm">The bus failed during the scan, so nothing was stored. Check the bus, and scan again.</Notice>
      )}
      {advice && (
        <Notice tone="warning">
          No battery was found.{' '}
          {advice.fits.map((fit) => `Profile ${fit.profile} fits node ${fit.nodes.join(', ')}. Name it in bank.profile. `)}
          {advice.fits.length === 0 && 'Check the cables, the terminators and the bit rate.'}
        </Notice>
      )}
    </>
  );
}

function OtherLayouts({ status }: { status: Status }) {
  const layouts = useLoaded<Schemas['LayoutReport'][]>('layouts', status.batteries.length).value ?? [];
  const action = useAction();
  return (
    <>
      <p>
        If a battery is missing, check its cable and scan again. If you have miscounted, choose the layout that is really wired:
      </p>
      <div class="row">
        {layouts
          .filter((layout) => layout.conflict === null)
          .map(({ series, parallel, nominal_v: volts }) => (
            <button key={series} type="button" onClick={() => storeLayout(action, series, parallel)}>
              {series} in series × {parallel} in parallel, {show(volts, 1, 'V')}
            </button>
          ))}
      </div>
      {action.outcome}
    </>
  );
}
