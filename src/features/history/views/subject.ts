import { isUnicast } from '../../../formats/bgp/family.js';
import type { Filters } from '../../../query/filters.js';
import { spaceOf } from '../../../store/route-scope.js';
import { attributeFilter } from '../reader/attribute-filter.js';
import { changesByPrefix, type PrefixChanges } from '../reader/by-route.js';
import type { Entry } from '../reader/entry.js';
import type { CollectorSpan, History } from '../reader/history.js';
import { outermost, PrefixSet } from '../reader/prefix-set.js';
import { StoredPrefix } from '../reader/stored-prefix.js';
import { originatedPrefixes } from '../route-events.js';
import { Sessions } from '../sessions.js';
import type { HistoryTarget } from './target.js';

export interface Question {
  target: HistoryTarget;
  /** Leaves out the routes inside and around the target's prefixes. */
  exact?: boolean;
  filters: Filters;
}

/** Epoch seconds; the end is left out. */
export interface Period {
  start: number;
  end: number;
}

/** A question put to a history: the prefixes that its target stands for, and the time of which there is an answer. */
export class Subject {
  readonly target: HistoryTarget;
  readonly exact: boolean;
  readonly filters: Filters;
  /** The target's own prefixes in order, and those of them that no other contains. */
  readonly prefixes: StoredPrefix[];
  readonly space: StoredPrefix[];
  readonly covered: CollectorSpan[];
  /** From the first to the last second that is covered. */
  readonly period: Period;
  /** The filters that select the rows to read. */
  readonly selection: Filters;
  readonly passes: (entry: Entry) => boolean;
  private readonly asked: PrefixSet | undefined;
  private knownSessions: Sessions | undefined;

  constructor(
    readonly history: History,
    { target, exact = false, filters }: Question,
  ) {
    const { prefix, includeSub, includeSuper, collector, ipVersion } = filters;
    // An AS that sends a default route does not make all others its own.
    const prefixes = target.prefix
      ? [target.prefix]
      : originatedPrefixes(history, [target.asn], { collector, ipVersion }).filter(({ length }) => length > 0);
    this.target = target;
    this.exact = exact;
    this.filters = filters;
    this.prefixes = prefixes.map(StoredPrefix.of);
    this.space = outermost(this.prefixes);
    this.covered = history.covered(filters);
    this.period = periodOf(this.covered);
    this.selection = { ...filters, prefix: prefixes, includeSub: !exact, includeSuper: !exact, originAsn: undefined };
    this.passes = attributeFilter(filters);
    this.asked = prefix && new PrefixSet(prefix, includeSub, includeSuper);
  }

  get sessions(): Sessions {
    this.knownSessions ??= new Sessions(this.history, this.filters.collector);
    return this.knownSessions;
  }

  /** Whether a scoped database may lack some of the routes that are asked for. */
  get isPartial(): boolean {
    const { scope } = this.history;
    const { prefix, asn } = this.target;
    if (!scope) return false;
    return prefix ? !this.exact && spaceOf(scope).placeOf(prefix) !== 'inside' : !scope.origins.includes(asn);
  }

  /** Undefined for a collector of which no time is covered. */
  periodOf(collector: string): Period | undefined {
    const own = this.covered.filter((span) => span.collector === collector);
    return own.length > 0 ? periodOf(own) : undefined;
  }

  /** Of the prefixes that are read. A default route is around everything, and so says nothing of a target. */
  includes(prefix: StoredPrefix): boolean {
    return (prefix.length > 0 || this.target.prefix?.length === 0) && (this.asked?.has(prefix) ?? true);
  }

  /** The unicast routes, by prefix. */
  *changes(): Generator<PrefixChanges> {
    if (this.covered.length === 0 || this.prefixes.length === 0) return;
    for (const changes of changesByPrefix(this.history, this.selection))
      if (isUnicast(changes.prefix.family) && this.includes(changes.prefix)) yield changes;
  }
}

function periodOf(spans: CollectorSpan[]): Period {
  return { start: Math.min(...spans.map(({ start }) => start)), end: Math.max(...spans.map(({ end }) => end + 1)) };
}
