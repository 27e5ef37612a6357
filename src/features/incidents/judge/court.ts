/** What the judges of the three kinds of finding share. */
import { groupBy, sum } from '../../../base/grouping.js';
import { counted } from '../../../output/cells.js';
import type { SideData } from '../../side/side-data.js';
import type { Found } from '../findings.js';
import type { Reason } from '../incident.js';

export interface Court {
  side: SideData;
  /** How many different ASes the collectors have as peers. */
  peerAses: number;
  /** `AS3333`, with its name if there is one. */
  as(asn: number): string;
}

/** Each event is judged by the side data of the time at which it started. */
export type CourtAt = (time: number) => Court;

type Seen = Found<{ start: number; end: number | null; seen_until: number; peer_asns: string }>;

export interface Reach {
  peers: number;
  ases: number[];
}

/** The peers that saw any of these findings. Several sessions of one AS at a collector count as the most in one finding. */
export function reachOf(findings: Seen[]): Reach {
  const ases = new Set<number>();
  const peers = sum([...groupBy(findings, ({ collector }) => collector).values()], (rows) => {
    const most = new Map<number, number>();
    for (const list of new Set(rows.map((row) => row.peer_asns))) {
      for (const [asn, sessions] of groupBy(JSON.parse(list) as number[], (one) => one)) {
        ases.add(asn);
        most.set(asn, Math.max(most.get(asn) ?? 0, sessions.length));
      }
    }
    return sum([...most.values()], (sessions) => sessions);
  });
  return { peers, ases: [...ases] };
}

export const seenBy = ({ peers, ases }: Reach): string =>
  `${counted(peers, 'peer')}${peers > ases.length ? ` in ${counted(ases.length, 'AS', 'ASes')}` : ''}`;

const FEW_ASES = 3;
const MANY_ASES = 15;

export const isNarrow = ({ ases }: Reach, { peerAses }: Court): boolean => ases.length < Math.min(FEW_ASES, peerAses);

export const isWide = ({ ases }: Reach, { peerAses }: Court): boolean =>
  ases.length >= Math.min(MANY_ASES, Math.max(FEW_ASES, peerAses / 2));

export function reachReason(reach: Reach, court: Court): Reason {
  if (isNarrow(reach, court)) return { name: 'few_peers', points: -10, text: `Only ${seenBy(reach)} saw it.` };
  const text = `${seenBy(reach)} saw it.`;
  return isWide(reach, court) ? { name: 'wide_reach', points: 20, text } : { name: 'reach', points: 10, text };
}

export const least = <Item>(items: Item[], measure: (item: Item) => number): number =>
  items.reduce((low, item) => Math.min(low, measure(item)), Number.POSITIVE_INFINITY);

export const most = <Item>(items: Item[], measure: (item: Item) => number): number =>
  items.reduce((high, item) => Math.max(high, measure(item)), Number.NEGATIVE_INFINITY);

/** When and where some findings were seen. They have ended if all that were followed to the last have. */
export function extentOf(findings: Seen[]): {
  start: number;
  end: number | null;
  seenUntil: number;
  collectors: string[];
} {
  const seenUntil = most(findings, (one) => one.seen_until);
  const byCollector = groupBy(findings, ({ collector }) => collector);
  // A later row of the same collector continues one that a shard had to leave open.
  const isOpen = [...byCollector.values()].some((rows) => {
    const lastStart = most(rows, ({ start }) => start);
    return rows.some(({ end, seen_until }) => end === null && seen_until >= lastStart);
  });
  const start = least(findings, (one) => one.start);
  return { start, end: isOpen ? null : seenUntil, seenUntil, collectors: [...byCollector.keys()].sort() };
}

/** Splits items into runs: an item joins the run before it if it starts by the time that the run reaches. */
export function runsOf<Item>(items: Item[], start: (item: Item) => number, reach: (item: Item) => number): Item[][] {
  const runs: Item[][] = [];
  let until = Number.NEGATIVE_INFINITY;
  for (const item of items.toSorted((a, b) => start(a) - start(b))) {
    if (start(item) > until) runs.push([]);
    runs[runs.length - 1].push(item);
    until = Math.max(until, reach(item));
  }
  return runs;
}

export const hasLink = (path: string, receiver: number, sender: number): boolean =>
  ` ${path} `.includes(` ${receiver} ${sender} `);
