// Groups of routers of which one must stay up, for reasons that the model cannot see: border routers, route reflectors.
import { UsageError } from '../../../base/errors.js';
import { type Change, routersNamed } from './changes.js';
import type { Network } from './network.js';

export const NO_BGP =
  'BGP is not modelled. Name border routers or route reflectors that stand in for each other with --keep-one-of.';

/** Some routers' names hold commas, so `~` may part them too, as in a link's name. */
export function groupsNamed(network: Network, texts: string[] = []): number[][] {
  return texts.map((text) => {
    const names = network.numbers.has(text) ? [text] : text.split(text.includes('~') ? '~' : ',');
    const group = routersNamed(network, names);
    if (group.length < 2) throw new UsageError(`--keep-one-of: "${text}" is one router; write a group as A,B or A~B`);
    return group;
  });
}

/** Whether the restart takes the group's last router. A restarting router counts as down under every scheme. */
export const isTakenDown = (group: number[], restarting: number[], { routers: failed }: Change): boolean =>
  group.some((router) => restarting.includes(router)) &&
  group.every((router) => restarting.includes(router) || failed.includes(router));
