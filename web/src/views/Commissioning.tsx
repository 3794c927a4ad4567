import { useState } from 'preact/hooks';
import { change, command, type Schemas, type Status } from '../link/api';
import type { Live } from '../link/useLive';
import { useLoaded } from '../link/useLoaded';
import { type Action, useAction } from '../parts/actions';
import { hex, show } from '../parts/format';
import { Card, Notice } from '../parts/layout';
import { BatteryDetails } from './BatteryDetails';
import { PrechargeCalculator } from './PrechargeCalculator';

const factoryNode = 10;

interface Node {
  node: number;
  what: string;
  isBattery: boolean;
  isInBank: boolean;
  isPresent: boolean;
}

export function Commissioning({ live }: { live: Live }) {
  const { status, lone } = live;
  const nodes = nodesOf(live);
  return (
    <>
      {(status ?? lone) && <Nodes nodes={nodes} live={live} />}
      {status && !status.substrings && (
        <>
          <Layouts status={status} />
          <Replacement nodes={nodes} />
        </>
      )}
      <PrechargeCalculator />
    </>
  );
}

function nodesOf({ status, lone }: Live): Node[] {
  return [
    ...(status?.batteries ?? []).map(({ node, present }) => ({
      node,
      what: present ? 'In the bank' : '✖ Silent',
      isBattery: true,
      isInBank: true,
      isPresent: present,
    })),
    ...(status?.other_devices ?? lone?.devices ?? []).map(({ node, is_battery: isBattery, device_type: type }) => ({
      node,
      what: !isBattery ? `Other device, ${hex(type)}` : status ? 'New battery' : 'Battery',
      isBattery,
      isInBank: false,
      isPresent: true,
    })),
  ].sort((a, b) => Number(a.isInBank) - Number(b.isInBank) || a.node - b.node);
}

function renumber(action: Action, node: number, newNode: number, done: () => void): void {
  action.run(async () => {
    const { message } = await change('POST', `batteries/${node}/renumber`, { new_node: newNode });
    done();
    return message;
  });
}

/** A choice whose battery has gone is no choice. It never turns into another battery. */
function stillThere(nodes: Node[], choice: number | undefined): number | undefined {
  return nodes.find((each) => each.node === choice)?.node;
}

function Nodes({ nodes, live: { status, lone } }: { nodes: Node[]; live: Live }) {
  const [scanning, renumbering] = [useAction(), useAction()];
  const [selected, select] = useState<number>();
  const [typed, setTyped] = useState<{ node?: number; newNode?: string }>({});
  const scanPercent = (status ?? lone)?.scan_percent ?? null;
  const isScanning = scanning.isBusy || scanPercent !== null;
  const lastScan = useLoaded<Schemas['DevicesReport']>('devices', isScanning).value;
  const batteries = nodes.filter((each) => each.isBattery && each.isPresent);
  const [hasScanned, setScanned] = useState(false);
  const hasFoundNone = hasScanned && !isScanning && !lastScan?.scan_failed && batteries.length === 0;
  const advice = useLoaded<Schemas['ScanAdvice']>(hasFoundNone ? 'devices/advice' : null).value;
  const scan = () => scanning.run(() => command('scan').then(() => setScanned(true)));
  const node = stillThere(batteries, typed.node ?? factoryNode);
  const newNode =
    typed.newNode ??
    String(Math.min(127, Math.max(factoryNode, ...nodes.filter((each) => each.isBattery).map((each) => each.node)) + 1));
  return (
    <Card
      wide
      title="Number and scan the batteries"
      tools={
        <button type="button" class="primary" disabled={isScanning} onClick={scan}>
          Scan
        </button>
      }
    >
      <p>
        New batteries all have node id {factoryNode}. Plug in one at a time, and give each its own id, in ascending order along
        each string: 11 to 14, 21 to 24, and so on.
        {status && ' When all have one, scan: that makes them the bank.'}
      </p>
      {isScanning && (
        <label class="row">
          Scanning <progress max={100} value={scanPercent ?? 0} />
        </label>
      )}
      {scanning.outcome}
      {!isScanning && lastScan?.scan_failed && (
        <Notice tone="alarm">The bus failed during the scan, so nothing was stored. Check the bus, and scan again.</Notice>
      )}
      {advice?.fits.map((fit) => (
        <Notice key={fit.profile} tone="warning">
          No battery was found, but profile {fit.profile} fits node {fit.nodes.join(', ')}. Name it in bank.profile.
        </Notice>
      ))}
      {batteries.length > 0 && !status?.substrings && (
        <form
          class="row"
          onSubmit={(event) => {
            event.preventDefault();
            if (node !== undefined) {
              renumber(renumbering, node, Number(newNode), () => setTyped({}));
            }
          }}
        >
          <label>
            Battery <NodeSelect nodes={batteries} value={node} choose={(chosen) => setTyped({ ...typed, node: chosen })} />
          </label>
          <label>
            New id{' '}
            <input
              type="number"
              required
              min={2}
              max={127}
              value={newNode}
              onInput={(event) => setTyped({ ...typed, newNode: event.currentTarget.value })}
            />
          </label>
          <button disabled={renumbering.isBusy || node === undefined}>Renumber</button>
        </form>
      )}
      {renumbering.isBusy && (
        <label class="row">
          Renumbering <progress />
        </label>
      )}
      {renumbering.outcome}
      {nodes.length === 0 ? (
        <p>Nothing has answered yet. Plug in a battery, or scan.</p>
      ) : (
        <div class="nodes">
          {nodes.map((each) => (
            <button
              key={each.node}
              type="button"
              class={`tile ${!each.isPresent ? 'alarm' : each.isBattery && !each.isInBank ? 'warning' : ''}`}
              disabled={!each.isBattery}
              onClick={() => select(each.node)}
            >
              No. {each.node} <small>{each.what}</small>
            </button>
          ))}
        </div>
      )}
      {selected !== undefined && <BatteryDetails node={selected} status={status} close={() => select(undefined)} />}
    </Card>
  );
}

function NodeSelect({ nodes, value, choose }: { nodes: Node[]; value?: number; choose: (node: number) => void }) {
  return (
    <select value={value ?? ''} onChange={(event) => choose(Number(event.currentTarget.value))}>
      <option value="" disabled>
        choose
      </option>
      {nodes.map(({ node }) => (
        <option key={node} value={node}>
          {node}
        </option>
      ))}
    </select>
  );
}

function Layouts({ status }: { status: Status }) {
  const { value: layouts, problem } = useLoaded<Schemas['LayoutReport'][]>('layouts', status.newest_event);
  const [chosenSeries, choose] = useState<number>();
  const action = useAction();
  const isInUse = (layout: Schemas['LayoutReport']) =>
    layout.series === status.bank.series && layout.parallel === status.bank.parallel;
  const chosen = layouts?.find((layout) => layout.series === chosenSeries) ?? layouts?.find(isInUse);
  return (
    <Card title="Layout">
      <Notice tone="alarm">{problem}</Notice>
      {layouts?.length === 0 ? (
        <p>Scan first. The layouts that fit the batteries are then offered here.</p>
      ) : (
        <form
          onSubmit={(event) => {
            event.preventDefault();
            action.run(() =>
              change('PATCH', 'settings', { 'bank.series': chosen?.series, 'bank.parallel': chosen?.parallel }).then(
                () => 'The layout has been stored.',
              ),
            );
          }}
        >
          <p>Choose how the batteries are wired. The controller cannot see that.</p>
          {layouts?.map((layout) => (
            <label key={layout.series} class="option">
              <input
                type="radio"
                name="layout"
                checked={layout === chosen}
                disabled={layout.conflict !== null}
                onChange={() => choose(layout.series)}
              />
              <span>
                {layout.series} in series × {layout.parallel} in parallel, {show(layout.nominal_v, 1, 'V')}
                {isInUse(layout) && ' (in use)'}
                <small class="hint">{layout.conflict}</small>
              </span>
            </label>
          ))}
          <button disabled={!chosen || isInUse(chosen) || action.isBusy}>Use this layout</button>
        </form>
      )}
      {action.outcome}
    </Card>
  );
}

function Replacement({ nodes }: { nodes: Node[] }) {
  const action = useAction();
  const [chosen, choose] = useState<{ gone?: number; fresh?: number }>({});
  const silent = nodes.filter((each) => each.isInBank && !each.isPresent);
  const spare = nodes.filter((each) => each.isBattery && !each.isInBank);
  const gone = stillThere(silent, chosen.gone ?? (silent.length === 1 ? silent[0]?.node : undefined));
  const fresh = stillThere(spare, chosen.fresh ?? factoryNode);
  return (
    <Card title="Replace a battery">
      <ol>
        <li>
          Give OFF, isolate the bank, and take the old battery out.{' '}
          {gone !== undefined && <strong>✔ Battery {gone} is silent.</strong>}
        </li>
        <li>
          Fit the new one, charged as much as the others, and plug in its CAN cable.{' '}
          {fresh !== undefined && <strong>✔ Battery {fresh} is new.</strong>}
        </li>
        <li>Give it the old one’s id.</li>
      </ol>
      {silent.length > 0 && spare.length > 0 && (
        <div class="row">
          <label>
            Old battery <NodeSelect nodes={silent} value={gone} choose={(node) => choose({ ...chosen, gone: node })} />
          </label>
          <label>
            New battery <NodeSelect nodes={spare} value={fresh} choose={(node) => choose({ ...chosen, fresh: node })} />
          </label>
          {gone !== undefined && fresh !== undefined && (
            <button type="button" disabled={action.isBusy} onClick={() => renumber(action, fresh, gone, () => choose({}))}>
              Replace
            </button>
          )}
        </div>
      )}
      {action.outcome}
    </Card>
  );
}
