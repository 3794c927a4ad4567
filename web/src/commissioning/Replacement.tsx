import { useState } from 'preact/hooks';
import { useAction } from '../parts/actions';
import { Card } from '../parts/layout';
import { factoryNode, type Node, NodeSelect, renumber, stillThere } from './nodes';

export function Replacement({ nodes }: { nodes: Node[] }) {
  const action = useAction();
  const [chosen, choose] = useState<{ gone?: number; fresh?: number }>({});
  const silent = nodes.filter((each) => each.isInBank && !each.isPresent);
  const spare = nodes.filter((each) => each.isBattery && !each.isInBank);
  const gone = stillThere(silent, chosen.gone ?? (silent.length === 1 ? silent[0]?.node : undefined));
  const fresh = stillThere(spare, chosen.fresh ?? factoryNode);
  return (
    <Card wide title="Replace a battery">
      <ol>
        <li>
          Switch the bank off, isolate it, and take the old battery out.{' '}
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
