// Groups of routers of which one must stay up, for reasons that the model cannot see: border routers, route reflectors.
import { UsageError } from '../../../base/errors.js';
import { listOf } from '../../../output/words.js';
import { type Change, routersNamed } from './changes.js';
import type { Network } from './network.js';

export const groupWords = ({ names }: Network, groups: number[][]): string =>
  groups.map((group) => `one of ${listOf(group.map((router) => names[router]))}`).join(', and ');

export function bgpNote(network: Network, groups: number[][]): string {
  return groups.length === 0
    ? 'BGP is not modelled. Name border routers or route reflectors that stand in for each other with --keep-one-of.'
    : `BGP is not modelled. It was checked whether the other routers can still reach ${groupWords(network, groups)}.`;
}

/** Some routers' names hold commas, so `~` may part them too, as in a link's name. */
export function groupsNamed(network: Network, texts: string[] = []): number[][] {
  return texts.map((text) => {
    const names = network.numbers.has(text) ? [text] : text.split(text.includes('~') ? '~' : ',');
    const group = routersNamed(network, names);
    if (group.length < 2) throw new UsageError(`--keep-one-of: "${text}" is one router; write a group as A,B or A~B`);
    return group;
  });
}

/** Marks the routers that have a path to one of the `targets` after the change. No path crosses a `closed` router. */
function reaching(network: Network, targets: number[], change: Change, closed: number[]): Uint8Array {
  const { firstArc, to, overloaded } = network;
  const dead = new Set(change.arcs.filter(({ metric }) => metric === Infinity).map(({ arc }) => arc));
  const reaches = new Uint8Array(network.size);
  const queue = [...targets];
  for (const target of targets) reaches[target] = 1;
  for (const router of queue) {
    for (let arc = firstArc[router]; arc < firstArc[router + 1]; arc++) {
      const next = to[arc];
      if (reaches[next] || dead.has(arc)) continue;
      reaches[next] = 1;
      if (!overloaded[next] && !closed.includes(next)) queue.push(next);
    }
  }
  return reaches;
}

/**
 * Whether the restart takes the group away from all other routers, or from one that would else reach it. A member that
 * restarts is down under every scheme. Paths may cross a restarting router unless it is `closed`: whether a scheme
 * loses that traffic shows in its pairs.
 */
export function isTakenDown(
  network: Network,
  group: number[],
  restarting: number[],
  change: Change,
  closed: number[] = [],
): boolean {
  if (!group.some((router) => restarting.includes(router))) return false;
  const alive = group.filter((router) => !change.routers.includes(router));
  const up = alive.filter((router) => !restarting.includes(router));
  if (up.length === 0) return true;
  const during = reaching(network, up, change, closed);
  const others = [...network.names.keys()].filter(
    (router) => !group.includes(router) && !change.routers.includes(router),
  );
  const apart = others.filter((router) => !during[router]);
  if (apart.length === 0) return false;
  const without = reaching(network, alive, change, []);
  return apart.length === others.length || apart.some((router) => without[router]);
}
