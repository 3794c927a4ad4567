import { change, type Status } from '../link/api';
import type { Action } from '../parts/actions';
import type { Live } from '../link/useLive';
import { hex } from '../parts/format';

export const factoryNode = 10;

export interface Node {
  node: number;
  what: string;
  isBattery: boolean;
  isInBank: boolean;
  isPresent: boolean;
}

export function nodesOf(live: Live): Node[] {
  const { lone } = live;
  const status = lone ? undefined : live.status;
  return [
    ...(status?.batteries ?? []).map(({ node, present }) => ({
      node,
      what: present ? 'In the bank' : 'Silent',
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

export function renumber(action: Action, node: number, newNode: number, done: () => void): void {
  action.run(async () => {
    const { message } = await change('POST', `batteries/${node}/renumber`, { new_node: newNode });
    done();
    return message;
  });
}

/** A choice whose battery has gone is no choice. It never turns into another battery. */
export function stillThere(nodes: Node[], choice: number | undefined): number | undefined {
  return nodes.find((each) => each.node === choice)?.node;
}

export function NodeSelect({ nodes, value, choose }: { nodes: Node[]; value?: number; choose: (node: number) => void }) {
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

/**
 * The id for each place, string by string: 11 to 14, 21 to 24, and so on. A bank that is too large for that counts up from 11,
 * or from 2. A bank that fits its layout keeps the ids that it has.
 */
export function plannedIds({ bank: { series, parallel }, batteries }: Status): number[][] {
  const count = series * parallel;
  const byTens = series <= 9 && 10 * parallel + series <= 127;
  const first = count <= 117 ? 11 : 2;
  const idAt = (string: number, place: number) => {
    const kept = batteries.length === count ? batteries[string * series + place]?.node : undefined;
    return kept ?? (byTens ? 10 * (string + 1) + place + 1 : first + string * series + place);
  };
  const places = (length: number) => Array.from({ length }, (_, i) => i);
  return count > 126 ? [] : places(parallel).map((string) => places(series).map((place) => idAt(string, place)));
}
