import { groupBy } from '../../../base/grouping.js';
import { formatTime } from '../../../base/time.js';
import type { Pair, Peer } from '../history.js';
import type { Replay } from '../replay/replay.js';
import type { Target } from '../target.js';

/** An AS, or an AS_SET. */
export type PathHop = number | number[];

export interface LearnedRoute {
  prefix: string;
  hops: PathHop[];
  /** It came from the starting routes or a seed, and the verifier has not seen it yet. */
  unverified: boolean;
}

/** One neighbour's filters as they stand when the trace ends. */
export interface Learned {
  /** A name that BIRD and FRR both take. */
  name: string;
  /** For a comment. Nothing in it is free text. */
  title: string;
  asn: number;
  guarded: Target[];
  routes: LearnedRoute[];
}

/** Null for a path with confederation segments, which never cross an external session (RFC 5065 §5). */
export function hopsOf({ path }: Pair): PathHop[] | null {
  const hops = path === '' ? [] : path.split(' ');
  if (!hops.every((hop) => /^(\d+|\{\d+(,\d+)*\})$/.test(hop))) return null;
  return hops.map((hop) => (hop.startsWith('{') ? hop.slice(1, -1).split(',').map(Number) : Number(hop)));
}

export function nameOf(peer: Peer): string {
  return `bgptrace_as${peer.asn}_${peer.ip.replace(/[^\da-f]/gi, '_')}`;
}

/** A peer of several collectors is one neighbour, and gets what any of them learned. */
export function learnedFilters(replay: Replay): Learned[] {
  const current = replay.outcomes.filter((outcome) => outcome.target.until > outcome.end);
  return [...groupBy(current, (outcome) => nameOf(outcome.peer))].map(([name, outcomes]) => {
    const held = outcomes.flatMap((one) => one.memberships).filter(({ until }) => until === Infinity);
    const routes = [...groupBy(held, ({ pair }) => `${pair.prefix} ${pair.path}`).values()].flatMap((same) => {
      const hops = hopsOf(same[0].pair);
      return hops ? { prefix: same[0].pair.prefix, hops, unverified: same.every((one) => one.verified === null) } : [];
    });
    const { peer } = outcomes[0];
    const end = outcomes.reduce((last, one) => Math.max(last, one.end), 0);
    const title = `AS${peer.asn} at ${peer.ip.replace(/[^\da-f.:]/gi, '')}, as learned by ${formatTime(end)}`;
    return { name, title, asn: peer.asn, guarded: [...new Set(outcomes.map((one) => one.target))], routes };
  });
}
