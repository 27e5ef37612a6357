/** What a monitor tells the rules, as plain data that can wait on the disk. */
import { isIP } from 'node:net';
import { parsePrefix } from '../../../formats/bgp/address.js';
import type { Vantage, View } from '../rules/inputs.js';
import type { Rules } from '../rules/rules.js';

export interface RouteName {
  prefix: string;
  pathId: number;
}

export interface LiveRoute extends RouteName {
  path: string;
  isBlackhole: boolean;
}

export type RouteInput =
  ({ kind: 'announce'; peer: Vantage } & LiveRoute) | ({ kind: 'withdraw' | 'reset'; peer: Vantage } & RouteName);

export type Input =
  | RouteInput
  | { kind: 'session'; peer: Vantage; isUp: boolean }
  | { kind: 'known'; peer: Vantage }
  | { kind: 'confirmed'; peer: Vantage }
  | { kind: 'sent'; peer: Vantage; isIpv6: boolean }
  | { kind: 'hear'; collector: string; isHeard: boolean }
  | { kind: 'feed'; name: string; trouble: string | undefined };

export function give(rules: Rules, input: Input): void {
  if (input.kind === 'feed') rules.feed(input.name, input.trouble);
  else if (input.kind === 'hear') rules.hearLive(input.collector, input.isHeard);
  else if (input.kind === 'known') rules.tableKnown(rules.peer(input.peer));
  else if (input.kind === 'confirmed') rules.confirm(rules.peer(input.peer));
  else if (input.kind === 'sent') rules.tableSent(rules.peer(input.peer), input.isIpv6);
  else if (input.kind === 'session') rules.session(rules.peer(input.peer), input.isUp);
  else {
    const { address, length } = parsePrefix(input.prefix);
    const [peer, prefix] = [rules.peer(input.peer), { address, length, text: input.prefix }];
    if (input.kind === 'announce') rules.announce(peer, prefix, input.pathId, input.path, input.isBlackhole);
    else rules[input.kind](peer, prefix, input.pathId);
  }
}

const VIEWS: Record<string, View | undefined> = {
  'loc-rib': 'chosen',
  'out-pre-policy': 'sent',
  'out-post-policy': 'sent',
};

/** A router that connects is named like `edge1@192.0.2.1/rd-64500:7/loc-rib`. A recorded one has no address in its name. */
export function viewOf(collector: string, isRecordedBmp = false): Pick<Vantage, 'view' | 'router'> {
  const [router, ...more] = collector.split('/');
  if (!isRecordedBmp && isIP(router.slice(router.lastIndexOf('@') + 1)) === 0) return { view: 'collector' };
  return { view: VIEWS[more.at(-1) ?? ''] ?? 'received', router };
}
