/** Which peers saw something, of those that could have. */
import { groupBy, sum } from '../../../base/grouping.js';
import { counted } from '../../../output/cells.js';
import type { Finding, Found } from '../findings.js';
import { type Reason, reason } from '../reasons.js';
import { type Court, most } from './court.js';

const FEW_ASES = 3;
const MANY_ASES = 15;

export interface Reach {
  peers: number;
  ases: number[];
  /** The peer ASes that were up then. */
  audience: number;
}

/** An earlier release stored only the AS of each peer, so there the sessions of one AS count as the most in one finding. */
function peersOf(rows: Finding[]): Set<string> {
  const peers = new Set<string>();
  const hasMarks = rows.every(({ peer_marks }) => peer_marks !== null);
  for (const { peer_asns, peer_marks } of new Map(rows.map((row) => [row.peer_asns + row.peer_marks, row])).values()) {
    const asns: number[] = JSON.parse(peer_asns);
    const marks: number[] = hasMarks ? JSON.parse(peer_marks as string) : [];
    const names = asns.map((asn, i) => `${asn} ${marks[i]}`);
    for (const [i, name] of names.entries()) peers.add(`${name} ${i - names.indexOf(name)}`);
  }
  return peers;
}

/** The peers that saw any of these findings. */
export function reachOf(findings: Found<Finding>[], { audiences }: Court): Reach {
  const byCollector = groupBy(findings, ({ collector }) => collector);
  const peers = [...byCollector.values()].flatMap((rows) => [...peersOf(rows)]);
  const stated = [...byCollector].filter(([, rows]) => rows.some(({ audience }) => audience !== null));
  const others = [...audiences].filter(([name]) => !stated.some(([collector]) => collector === name));
  const audience = Math.min(
    sum(stated, ([, rows]) => most(rows, (row) => row.audience ?? 0)) +
      new Set(others.flatMap(([, asns]) => asns)).size,
    new Set([...audiences.values()].flat()).size || Number.POSITIVE_INFINITY,
  );
  return { peers: peers.length, ases: [...new Set(peers.map((name) => Number.parseInt(name, 10)))], audience };
}

export const seenBy = ({ peers, ases }: Reach): string =>
  `${counted(peers, 'peer')}${peers > ases.length ? ` in ${counted(ases.length, 'AS', 'ASes')}` : ''}`;

export const isNarrow = ({ ases, audience }: Reach): boolean => ases.length < Math.min(FEW_ASES, audience);

export const isWide = ({ ases, audience }: Reach): boolean =>
  ases.length >= Math.min(MANY_ASES, Math.max(FEW_ASES, audience / 2));

/** `deed` is what the peers did, such as `saw 192.0.2.0/24`. */
export function reachReason(reach: Reach, deed: string): Reason {
  if (isNarrow(reach)) return reason('few_peers', `Only ${seenBy(reach)} ${deed}.`);
  return reason(isWide(reach) ? 'wide_reach' : 'reach', `${seenBy(reach)} ${deed}.`);
}
