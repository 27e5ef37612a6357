import { groupBy } from '../../base/grouping.js';
import { MINUTE } from '../../base/time.js';
import { parsePrefix } from '../../formats/bgp/address.js';
import { PrefixIndex } from '../../formats/bgp/prefix-index.js';
import type { Membership } from './filter.js';
import { originOf, type Pair, type Peer } from './history.js';
import { extend, type Intervals, includes } from './intervals.js';
import type { FilterOutcome } from './replay/replay.js';
import type { Spell } from './router.js';

/** The longest that BGP takes to converge after a change (Wang 2004, §6.3.1). */
const CONVERGENCE = 15 * MINUTE;

interface Holding {
  outcome: FilterOutcome;
  membership: Membership;
}

type Suspicion = 'more-specific, new origin' | 'new origin' | 'more-specific';

/** The seconds from the first to the last of each, both included. */
function secondsOf(stretches: [first: number, last: number][]): Intervals {
  const list: Intervals = [];
  for (const [first, last] of stretches.sort(([a], [b]) => a - b || 0)) extend(list, first, last + 1);
  return list;
}

/** When some memberships of one peer's filter are a precedent. */
class Trust {
  /** For other peers. What a filter has only just come to trust is none: it may be the same hijack, taken as a seed. */
  readonly settled: Intervals;
  /** For the peer itself. */
  readonly own: Intervals;
  readonly hasSeed: boolean;

  constructor(memberships: Membership[]) {
    this.hasSeed = memberships.some(({ source }) => source === 'seed');
    this.settled = secondsOf(
      memberships.map(({ source, from, until }) => [source === 'table' ? from : from + CONVERGENCE, until]),
    );
    this.own = secondsOf(
      memberships.map(({ source, from, until }) => {
        if (source === 'verifier') return [from + 1, until];
        return [source === 'table' ? -Infinity : from + CONVERGENCE, Infinity];
      }),
    );
  }
}

/** All that the peers' filters held of one origin, one prefix or one pair of the two. */
class Holdings {
  private byPeer: [FilterOutcome, Trust][] | undefined;

  constructor(private readonly all: Holding[]) {}

  /** Most are never asked about, so this waits until one is. */
  get trusts(): [FilterOutcome, Trust][] {
    this.byPeer ??= [...groupBy(this.all, ({ outcome }) => outcome)].map(([outcome, own]) => [
      outcome,
      new Trust(own.map(({ membership }) => membership)),
    ]);
    return this.byPeer;
  }
}

/** Which origins and prefixes were usual for one target at a given time, from the filters of all peers. */
export class Precedents {
  private readonly all: Holdings;
  private readonly origins: Map<string, Holdings>;
  private readonly prefixes: Map<string, Holdings>;
  private readonly routes: Map<string, Holdings>;
  private readonly heldPrefixes = new PrefixIndex<string>();

  constructor(outcomes: FilterOutcome[]) {
    const all = outcomes.flatMap((outcome) => outcome.memberships.map((membership) => ({ outcome, membership })));
    const by = (keyOf: (pair: Pair, peer: Peer) => string): Map<string, Holdings> => {
      const groups = groupBy(all, ({ outcome, membership }) => keyOf(membership.pair, outcome.peer));
      return new Map([...groups].map(([key, group]) => [key, new Holdings(group)]));
    };
    this.all = new Holdings(all);
    this.origins = by(({ path }, peer) => originOf(path, peer));
    this.prefixes = by(({ prefix }) => prefix);
    this.routes = by(originKey);
    for (const prefix of this.prefixes.keys()) this.heldPrefixes.add(parsePrefix(prefix), prefix);
  }

  /** Null if only the path is new. */
  suspicion(own: FilterOutcome, { pair, start }: Spell): Suspicion | null {
    const isUsual = (holdings: Holdings | undefined): boolean => this.isUsual(holdings, own, start);
    if (isUsual(this.routes.get(originKey(pair, own.peer)))) return null;
    const isInside = this.heldPrefixes
      .holding(parsePrefix(pair.prefix))
      .some((other) => other !== pair.prefix && isUsual(this.prefixes.get(other)));
    if (isUsual(this.origins.get(originOf(pair.path, own.peer)))) return isInside ? 'more-specific' : null;
    return isInside && !isUsual(this.prefixes.get(pair.prefix)) ? 'more-specific, new origin' : 'new origin';
  }

  private isUsual(holdings: Holdings | undefined, own: FilterOutcome, time: number): boolean {
    return (holdings?.trusts ?? []).some(([outcome, trust]) => {
      if (outcome !== own) return includes(trust.settled, time);
      if (includes(trust.own, time)) return true;
      // A fresh seed counts only while no filter has anything better.
      return trust.hasSeed && !this.all.trusts.some(([, other]) => includes(other.settled, time));
    });
  }
}

export function originKey(pair: Pair, peer: Peer): string {
  return `${pair.prefix} from ${originOf(pair.path, peer)}`;
}

/** Whether the route was a step of path exploration: only refused paths followed it, and soon a withdrawal. */
export function isTransient(spell: Spell): boolean {
  const seen = new Set<Spell>();
  for (let step: Spell | null = spell; step && !seen.has(step); step = step.next) {
    if (step.trusted || step.end - spell.start > CONVERGENCE) return false;
    if (step.ending === 'withdrawn') return true;
    seen.add(step);
  }
  return false;
}
