import { groupBy } from '../../base/grouping.js';
import { MINUTE } from '../../base/time.js';
import { contains, parsePrefix } from '../../formats/bgp/address.js';
import type { Membership } from './filter.js';
import { originOf, type Pair, type Peer } from './history.js';
import type { Outcome } from './replay/replay.js';
import type { Spell } from './router.js';

/** The longest that BGP takes to converge after a change (Wang 2004, §6.3.1). */
const CONVERGENCE = 15 * MINUTE;

interface Holding {
  outcome: Outcome;
  membership: Membership;
}

export type Alarm = 'more-specific, new origin' | 'new origin' | 'more-specific';

/** Which origins and prefixes were usual for one target at a given time, from the filters of all peers. */
export class Precedents {
  private readonly all: Holding[];
  private readonly origins: Map<string, Holding[]>;
  private readonly prefixes: Map<string, Holding[]>;
  private readonly routes: Map<string, Holding[]>;

  constructor(outcomes: Outcome[]) {
    this.all = outcomes.flatMap((outcome) => outcome.memberships.map((membership) => ({ outcome, membership })));
    this.origins = groupBy(this.all, ({ outcome, membership }) => originOf(membership.pair.path, outcome.peer));
    this.prefixes = groupBy(this.all, ({ membership }) => membership.pair.prefix);
    this.routes = groupBy(this.all, ({ outcome, membership }) => originKey(membership.pair, outcome.peer));
  }

  /** Null if only the path is new. */
  alarm(own: Outcome, { pair, start }: Spell): Alarm | null {
    if (this.isUsual(this.routes.get(originKey(pair, own.peer)), own, start)) return null;
    const prefix = parsePrefix(pair.prefix);
    const inside = [...this.prefixes].some(
      ([other, held]) =>
        other !== pair.prefix && this.isUsual(held, own, start) && contains(parsePrefix(other), prefix),
    );
    if (this.isUsual(this.origins.get(originOf(pair.path, own.peer)), own, start))
      return inside ? 'more-specific' : null;
    const moreSpecific = inside && !this.isUsual(this.prefixes.get(pair.prefix), own, start);
    return moreSpecific ? 'more-specific, new origin' : 'new origin';
  }

  private isUsual(holdings: Holding[] | undefined, own: Outcome, time: number): boolean {
    return (holdings ?? []).some(({ outcome, membership }) => {
      if (outcome !== own) return isSettled(membership, time);
      const { source, from, until } = membership;
      if (source === 'verifier') return from < time && time <= until;
      if (source === 'table' || from + CONVERGENCE <= time) return true;
      return !this.all.some((other) => isSettled(other.membership, time));
    });
  }
}

/** What a filter has only just come to trust is no precedent: it may be the same hijack, taken as a seed. */
function isSettled({ source, from, until }: Membership, time: number): boolean {
  return from + (source === 'table' ? 0 : CONVERGENCE) <= time && time <= until;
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
