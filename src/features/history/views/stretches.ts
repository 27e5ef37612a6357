import * as layout from '../format/layout.js';
import type { RouteChanges } from '../reader/by-route.js';
import type { Entry } from '../reader/entry.js';
import type { HistoryPeer } from '../reader/segment.js';
import type { StoredPrefix } from '../reader/stored-prefix.js';
import type { ENDINGS } from './columns.js';
import { haveSameAttributes, haveSamePath } from './differences.js';
import type { Period, Subject } from './subject.js';

export type Ending = (typeof ENDINGS)[number];

/** A time in which one peer held one route. One that began and ended in the same second has no length. */
export interface Stretch extends Period {
  /** The row that began it. */
  entry: Entry;
  /** Null if the route outlasts the period. */
  endedBy: Ending | null;
}

export interface PrefixStretches {
  prefix: StoredPrefix;
  /** By peer, path id and time. The filters on attributes have not been applied. */
  stretches: Stretch[];
}

export const PURGES: Record<number, 'session_reset' | 'transfer' | 'rib_dump'> = {
  [layout.LOST]: 'session_reset',
  [layout.LEFT_OUT]: 'transfer',
  [layout.NOT_IN_DUMP]: 'rib_dump',
};

function endingOf(held: Entry, next: Entry): Ending {
  if (layout.endsRoute(next.kind)) return PURGES[next.kind] ?? 'withdrawal';
  return !layout.isUpdate(next.kind) ? 'rib_dump' : haveSamePath(held, next) ? 'new_attributes' : 'new_path';
}

function addStretches(changes: RouteChanges, period: Period, out: Stretch[]): void {
  const add = (entry: Entry, end: number, endedBy: Ending | null): void => {
    const start = Math.max(entry.time, period.start);
    // A table's route that is replaced at once was never in force.
    if (end > start || (entry.time >= period.start && layout.isUpdate(entry.kind)))
      out.push({ entry, start, end, endedBy });
  };
  let held: Entry | undefined;
  for (const entry of changes) {
    if (entry.time >= period.end) break;
    const sets = layout.setsRoute(entry.kind);
    if (held && sets && haveSameAttributes(held, entry)) continue;
    if (held) add(held, entry.time, endingOf(held, entry));
    held = sets ? entry : undefined;
  }
  if (held) add(held, period.end, null);
}

/** For each prefix in order, its stretches, cut to the subject's time. Every peer that has a row is added to `heard`. */
export function* stretchesByPrefix(subject: Subject, heard?: Set<HistoryPeer>): Generator<PrefixStretches> {
  const periods = new Map(subject.covered.map(({ collector }) => [collector, subject.periodOf(collector)]));
  for (const { prefix, routes } of subject.changes()) {
    const stretches: Stretch[] = [];
    for (const changes of routes) {
      const period = periods.get(changes[0].peer.collector);
      heard?.add(changes[0].peer);
      if (period) addStretches(changes, period, stretches);
    }
    if (stretches.length > 0) yield { prefix, stretches };
  }
}
