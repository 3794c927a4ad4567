import { useState } from 'preact/hooks';
import { BatteryDetails } from '../batteries/BatteryDetails';
import type { Live } from '../link/useLive';
import { useAction } from '../parts/actions';
import { Icon } from '../parts/Icon';
import { Notice } from '../parts/layout';
import { factoryNode, NodeSelect, nodesOf, plannedIds, renumber, stillThere } from './nodes';
import type { StepProps } from './progress';

export function Numbering({ live, status, makes }: StepProps) {
  const action = useAction();
  if (status.substrings) {
    return (
      <p>
        Each substring controller has its id in its own configuration file, as slave.node_id. Number its batteries on its own
        page.
      </p>
    );
  }

  if (makes[0]?.renumbers === false) {
    return (
      <p>These batteries get their ids from their DIP switches, or by their maker’s procedure. Give each its own, then go on.</p>
    );
  }

  const present = nodesOf(live).flatMap(({ node, isPresent, isBattery }) => (isPresent && isBattery ? [node] : []));
  const plan = plannedIds(status);

  // In a bank that needs every id, the last battery keeps the factory's.
  const next = plan.flat().find((id) => id !== factoryNode && !present.includes(id));
  const string = plan.findIndex((ids) => next !== undefined && ids.includes(next));
  const place = (plan[string] ?? []).findIndex((id) => id === next);
  return (
    <>
      <p>
        New batteries all have id {factoryNode}, so plug their CAN cables in one at a time. Mark each battery with its new id.
      </p>
      <div class="plan">
        {plan.map((ids, i) => (
          <div key={i} role="group" aria-label={`String ${i + 1}`}>
            <small class="hint">String {i + 1}</small>
            {ids.map((id) => (
              <span key={id} class={`slot ${id === next ? 'next' : ''} ${present.includes(id) ? 'good' : ''}`}>
                {present.includes(id) && <Icon name="tick" />} {id}
              </span>
            ))}
          </div>
        ))}
      </div>
      {next === undefined ? (
        <Notice tone="good">Every place has its battery.</Notice>
      ) : (
        <div class="row">
          <p role="status">
            Plug in{' '}
            <strong>
              battery {place + 1} of string {string + 1}
            </strong>
            . {present.includes(factoryNode) ? 'A new battery is there.' : 'Waiting for it…'}
          </p>
          <button
            type="button"
            class="primary"
            disabled={action.isBusy || !present.includes(factoryNode)}
            onClick={() => renumber(action, factoryNode, next, () => undefined)}
          >
            Give it id {next}
          </button>
          {action.isBusy && <progress aria-label="Renumbering" />}
        </div>
      )}
      {action.outcome}
      <details>
        <summary>Batteries that already have other ids</summary>
        <p class="hint">Any ids will do, if they rise along each string and from one string to the next. A scan finds them.</p>
        <Renumbering live={live} />
      </details>
    </>
  );
}

/** Any battery to any id. It needs no controller. */
export function Renumbering({ live }: { live: Live }) {
  const action = useAction();
  const [selected, select] = useState<number>();
  const [typed, setTyped] = useState<{ node?: number; newNode?: string }>({});
  const nodes = nodesOf(live);
  const batteries = nodes.filter((each) => each.isBattery && each.isPresent);
  const node = stillThere(batteries, typed.node ?? factoryNode);
  const highest = Math.max(factoryNode, ...nodes.filter((each) => each.isBattery).map((each) => each.node));
  const newNode = typed.newNode ?? String(Math.min(127, highest + 1));
  if (nodes.length === 0) {
    return <p>Nothing has answered yet. Plug in a battery, or scan.</p>;
  }

  return (
    <>
      <form
        class="row bottom"
        onSubmit={(event) => {
          event.preventDefault();
          if (node !== undefined) {
            renumber(action, node, Number(newNode), () => setTyped({}));
          }
        }}
      >
        <label class="field">
          Battery
          <NodeSelect nodes={batteries} value={node} choose={(chosen) => setTyped({ ...typed, node: chosen })} />
        </label>
        <label class="field">
          New id
          <input
            type="number"
            required
            min={2}
            max={127}
            value={newNode}
            onInput={(event) => setTyped({ ...typed, newNode: event.currentTarget.value })}
          />
        </label>
        <button disabled={action.isBusy || node === undefined}>Renumber</button>
        {action.isBusy && <progress aria-label="Renumbering" />}
      </form>
      {action.outcome}
      <div class="nodes">
        {nodes.map((each) => (
          <button key={each.node} type="button" disabled={!each.isBattery} onClick={() => select(each.node)}>
            No. {each.node} <small>{each.what}</small>
          </button>
        ))}
      </div>
      {selected !== undefined && (
        <BatteryDetails
          key={selected}
          node={selected}
          status={live.lone ? undefined : live.status}
          close={() => select(undefined)}
        />
      )}
    </>
  );
}
